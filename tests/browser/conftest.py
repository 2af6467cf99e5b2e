"""Pages in the system's Chromium. Without one the tests skip, unless REQUIRE_BROWSER is set."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")  # Playwright holds the thread's event loop for as long as it runs
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up(f"The browser tests need Chromium: none of {', '.join(NAMES)} is on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def new_page(browser):
    """Opens a page with Playwright's context options. `page.errors` lists its uncaught errors."""
    pages = []

    def open_page(**options):
        page = browser.new_page(**options)
        page.errors = []
        page.on("pageerror", lambda error: page.errors.append(error.message))
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()


@pytest.fixture
def open_html(new_page, tmp_path):
    """Opens a page with this body. It must raise no error, and ask for no other file."""
    pages = []

    def open_body(body, before="", **context):
        path = tmp_path / f"{len(pages)}.html"
        head = '<!doctype html><meta charset="utf-8">'
        head += '<meta name="viewport" content="width=device-width">'
        path.write_text(head + body, encoding="utf-8")
        pages.append(page := new_page(**context))
        page.on(
            "request",
            lambda request: request.url == path.as_uri() or page.errors.append(request.url),
        )
        page.add_init_script(before)
        page.goto(path.as_uri())
        return page

    yield open_body
    assert [error for page in pages for error in page.errors] == []


@pytest.fixture
def paused(open_html):
    """Opens a body for a reader who wants no motion, so that nothing depends on the clock."""
    desktop = {"viewport": {"width": 760, "height": 900}, "reduced_motion": "reduce"}
    return lambda body, **context: open_html(body, **desktop | context)
