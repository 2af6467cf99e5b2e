"""Every page of the built book, as a reader's browser shows it."""

import functools
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[3]
SITE = ROOT / "_build" / "html"
PAGES = re.findall(r"(?m)(?:root|file): (\S+)$", (ROOT / "_toc.yml").read_text())
CHAPTERS = [name for name in PAGES if name.startswith("chapters")]
PHONE, DESKTOP, PAPER = 360, 1400, 720
MOST_BYTES = 3_000_000
SHARED = ("_static/", "searchindex.js")
every_page = pytest.mark.parametrize("name", [*PAGES, "search"])

# Text outside code and typeset formulas.
PROSE = """() => {
    const copy = document.querySelector("main").cloneNode(true);
    copy.querySelectorAll("pre, code, .sig, script, style, mjx-container").forEach(x => x.remove());
    return copy.textContent;
}"""
# Whatever sticks out on the right, unless it is in a box that scrolls.
OVERFLOWING = """() => {
    const scrolls = x => x && x.tagName != "ARTICLE"
        && (["auto", "scroll"].includes(getComputedStyle(x).overflowX) || scrolls(x.parentElement));
    const width = document.documentElement.clientWidth;
    return [...document.querySelectorAll("article *:not(mjx-container *)")]
        .filter(x => x.checkVisibility() && x.getBoundingClientRect().right > width + 1)
        .filter(x => !scrolls(x.parentElement))
        .map(x => x.outerHTML.slice(0, 120))
        .concat(document.documentElement.scrollWidth > width ? ["the page"] : []);
}"""
# What a screen could scroll to, but paper would cut off.
CUT_OFF = """() => [...document.querySelectorAll("article :is(div, pre, mjx-container)")]
    .filter(x => x.checkVisibility() && x.clientWidth && x.scrollWidth > x.clientWidth + 8)
    .filter(x => getComputedStyle(x).overflowX != "visible")
    .map(x => x.textContent.slice(0, 80))"""
# Equation numbers and verdicts that a reader would have to scroll sideways to find.
OUT_OF_SIGHT = """() => [...document.querySelectorAll("mjx-labels mjx-mtd, td.verdict")]
    .filter(x => !x.checkVisibility() || x.getBoundingClientRect().right > innerWidth)
    .map(x => x.id || x.parentElement.textContent)"""
DRAWN = """x => new Set(
    new Uint32Array(x.getContext("2d").getImageData(0, 0, x.width, x.height).data.buffer)
).size > 20"""
COUNT_FOLDED_WHEN_PRINTING = """addEventListener("beforeprint", () => {
    window.folded = document.querySelectorAll("details.solution:not([open])").length;
})"""


@every_page
def test_a_page_is_whole_light_and_fits_a_phone_and_paper(visit, name):
    page = visit(f"{name}.html", PHONE)
    page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
    assert page.locator("mjx-merror, .math:not(:has(mjx-container)), .problematic").count() == 0
    assert re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]|\]\(|\*\*).{0,30}", page.evaluate(PROSE)) == []
    shown = page.locator("img:not([hidden])")
    images = shown.evaluate_all("all => all.map(x => [x.alt, x.naturalWidth])")
    assert all(alt.strip() and not alt.endswith(".png") and width for alt, width in images)
    assert page.evaluate(OVERFLOWING) + page.evaluate(OUT_OF_SIGHT) == []
    files = [SITE / unquote(path) for path in page.loaded if not path.startswith(SHARED)]
    assert sum(file.stat().st_size for file in files) < MOST_BYTES

    page.set_viewport_size({"width": PAPER, "height": 800})
    page.emulate_media(media="print")
    assert page.locator(".bd-sidebar-primary:visible, button:visible, input:visible").count() == 0
    assert page.evaluate(OVERFLOWING) + page.evaluate(CUT_OFF) == []
    assert page.errors == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_opens_with_a_picture_and_every_slider_changes_its_own(visit, name):
    page = visit(f"{name}.html", DESKTOP)
    first = page.locator("article :is(img, canvas, .cell_input):visible").first
    assert first.evaluate("x => x.tagName") in ("IMG", "CANVAS")

    assert page.locator(".burstlib-explore, .burstlib-live").count()
    for figure in page.locator(".burstlib-explore").all():
        for slider in figure.locator("input").all():
            start, pictures = slider.input_value(), []
            for value in range(int(slider.get_attribute("max")) + 1):
                slider.fill(str(value))
                expect(figure).to_have_attribute("aria-busy", "false", timeout=60_000)
                pictures.append(figure.locator("img:visible").get_attribute("src"))
            assert len(set(pictures)) == len(pictures) > 1
            slider.fill(start)
    assert page.errors == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_live_figure_draws_and_their_script_is_loaded_once(visit, name):
    text = (SITE / f"{name}.html").read_text("utf-8")
    count = text.count('class="burstlib-live ')
    assert text.count("_static/live-") == min(count, 1) and "data-burstlib-runtime" not in text
    if not count:
        return
    page = visit(f"{name}.html", PHONE)
    assert page.locator(".live-running").count() == count
    for canvas in page.locator(".live-screens > canvas").all():
        canvas.scroll_into_view_if_needed()
        page.wait_for_function(DRAWN, arg=canvas.element_handle())
    assert page.errors == []


@functools.cache
class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.anchors = [], set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.anchors.add(found.get("id"))
        self.targets += [found["href"]] if tag == "a" and found.get("href") else []


@every_page
def test_links_and_cross_references_lead_somewhere(site, name):
    path = SITE / f"{name}.html"
    for link in map(urlsplit, Links(path).targets):
        if not link.scheme:
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file(), link
            assert not link.fragment or unquote(link.fragment) in Links(target).anchors, link


def test_search_finds_the_blue_sky(visit):
    page = visit("search.html?q=blue+sky", DESKTOP)
    page.locator("ul.search a[href*='6_humped_nullcline']").first.wait_for()
    assert page.errors == []


def test_the_menu_opens_on_a_phone(visit):
    page = visit(f"{PAGES[0]}.html", PHONE)
    chapter = page.locator(".bd-docs-nav a", has_text=re.compile(r"^0\.1 "))
    expect(chapter).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    chapter.click()
    page.locator("article h1", has_text="0.1 ").wait_for()


def test_a_chapter_prints_with_its_solutions(visit):
    page = visit(f"{PAGES[1]}.html", PAPER)
    page.evaluate(COUNT_FOLDED_WHEN_PRINTING)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) > 5
    assert page.evaluate("window.folded") == 0


def test_the_source_of_a_claim_leads_to_its_entry(visit):
    page = visit("chapters/0_primer/4_slow_manifolds.html")
    page.locator(".burstlib-table a.citation", has_text="Fenichel").first.click()
    expect(page.locator("li:target")).to_contain_text("N. Fenichel (1979)")
