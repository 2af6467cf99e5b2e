"""The built book, served to a browser. Run `make book` first, or set BOOK_SITE to another build."""

import functools
import os
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest

SITE = Path(os.environ.get("BOOK_SITE") or Path(__file__).parents[3] / "_build" / "html")


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site(browser):
    assert (SITE / "index.html").exists(), "build the book first: make book"
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=SITE))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/"
    server.shutdown()
    server.server_close()


@pytest.fixture
def visit(site, new_page):
    """Opens a page. A request that would leave the site is stopped, and counts as an error."""

    def open_page(path, width=1400, **options):
        page = new_page(
            viewport={"width": width, "height": 800}, reduced_motion="reduce", **options
        )
        page.loaded = set()

        def refuse(route):
            page.errors.append(f"left the site for {route.request.url}")
            route.abort()

        page.set_default_timeout(120_000)
        page.route(re.compile(f"^(?!{re.escape(site)})"), refuse)
        page.on("response", lambda response: page.loaded.add(urlsplit(response.url).path[1:]))
        page.on("console", lambda note: note.type == "error" and page.errors.append(note.text))
        page.goto(site + path)
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        page.evaluate("async () => { await document.fonts.ready }")
        return page

    return open_page
