"""What all live figures promise: touch, rest, a still picture, text that stays text, one script."""

import matplotlib.pyplot as plt
import pytest
from driving import HOSTILE, Chart, Cobweb, Plane, Sketch, Space, output_of
from playwright.sync_api import expect

import burstlib as bl

PHONE = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}
FILLER = '<p style="height: 3000px">'
COUNT_FRAMES = """
window.asked = 0;
const ask = requestAnimationFrame;
window.requestAnimationFrame = (callback) => (asked++, ask(callback));
window.framesAskedInAWhile = async () => {
  const before = asked;
  for (let n = 0; n < 10; n++) await new Promise(ask);
  return asked - before;
};
"""
NOTE_TEXTS = """
window.texts = new Set();
CanvasRenderingContext2D.prototype.fillText = (text) => texts.add(text);
"""
# The canvas that takes a drag, and what the drag changes.
HANDLES = {
    Space: ("State space", "live.camera.view"),
    Sketch: ("State space", "live.cameras[0].view"),
    Plane: ("Phase plane", "live.result().orbits.map(({ start }) => start)"),
    Cobweb: ("Cobweb", "live.result().orbit.values[0]"),
    Chart: ("Chart", "[...live.cell.knobs]"),
}
every_kind = pytest.mark.parametrize("kind", HANDLES, ids=lambda kind: kind.__name__)


@pytest.fixture(scope="module")
def bodies():
    """Every label that a kind takes is hostile."""
    flow = bl.Model(
        "x' = -b*y\ny' = x - a*y",
        {"a": 0.1, "b": 1},
        {"x": 1, "y": 0},
        spike=("x", 0),
        units={"t": HOSTILE},
    )
    words = {"labels": {"x": HOSTILE, "a": HOSTILE}, "alt": HOSTILE}
    slider = {"sliders": {"a": (0, 1)}, **words}
    fig, ax = plt.subplots(subplot_kw={"projection": "3d"})
    ax.plot([0, 1], [0, 1], [0, 1])
    ax.text(0, 0, 0, HOSTILE, parse_math=False)
    grid = bl.sweep(flow, 30, over={"a": [0, 0.1, 0.2, 0.3, 0.4], "b": [1, 2]})
    rule = bl.Map("x' = a*x", {"a": 0.5}, {"x": 0.1})
    return {
        Space: output_of(bl.live_space, flow, ["x", "y", "x*y"], window=20, **slider),
        Sketch: output_of(bl.live_sketch, fig, alt=HOSTILE),
        Plane: output_of(bl.live_plane, flow, {"x": (-2, 2), "y": (-2, 2)}, **slider),
        Cobweb: output_of(bl.live_cobweb, rule, {"x": (0, 1)}, **slider),
        Chart: output_of(bl.live_chart, grid, window=20, **words),
    }


def swipe(figure, *fingers):
    """Each finger goes from one pixel of the canvas to another."""
    corner = figure.canvas(HANDLES[type(figure)][0]).bounding_box()
    screen = figure.page.context.new_cdp_session(figure.page)
    for k in range(11):
        points = [
            {"x": corner["x"] + x + k / 10 * (u - x), "y": corner["y"] + y + k / 10 * (v - y)}
            for (x, y), (u, v) in fingers
        ]
        touch = {"type": "touchMove" if k else "touchStart", "touchPoints": points}
        screen.send("Input.dispatchTouchEvent", touch)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    figure.settle()


@every_kind
def test_a_finger_drags_sideways_and_scrolls_the_page_upward(paused, bodies, kind):
    figure = kind(paused(bodies[kind] + FILLER, **PHONE))
    page, state = figure.page, HANDLES[kind][1]
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    before, top = figure.read(state), page.evaluate("scrollY")
    swipe(figure, ((100, 120), (230, 100)))
    dragged = figure.read(state)
    assert dragged != before and page.evaluate("scrollY") == top
    swipe(figure, ((110, 170), (114, 30)))
    assert figure.read(state) == dragged and page.evaluate("scrollY") > top + 50


@pytest.mark.parametrize("kind", [Plane, Cobweb, Chart])
def test_a_tap_is_a_click(paused, bodies, kind):
    figure, (name, state) = kind(paused(bodies[kind], **PHONE)), HANDLES[kind]
    before = figure.read(state)
    figure.canvas(name).tap(position={"x": 230, "y": 60})
    figure.settle()
    assert figure.read(state) != before


def test_two_fingers_zoom(paused, bodies):
    space = Space(paused(bodies[Space], **PHONE))
    swipe(space, ((140, 120), (90, 120)), ((190, 120), (240, 120)))
    assert space.read("live.camera.view.zoom") == pytest.approx(3, rel=0.3)
    assert space.read("live.camera.view.azimuth === live.camera.home.azimuth")


@every_kind
def test_the_keyboard_reaches_it_works_it_and_leaves_it(paused, bodies, kind):
    figure, (name, state) = kind(paused(f"{bodies[kind]}<a href=#>after</a>")), HANDLES[kind]
    before = figure.read(state)
    figure.page.keyboard.press("Tab")
    expect(figure.canvas(name)).to_be_focused()
    figure.page.keyboard.press("ArrowRight")
    figure.settle()
    assert figure.read(state) != before
    for _ in range(figure.panel.locator("input, button, [tabindex]").count()):
        figure.page.keyboard.press("Tab")
    expect(figure.page.get_by_text("after", exact=True)).to_be_focused()


@every_kind
def test_it_is_idle_with_reduced_motion_and_off_screen(paused, bodies, kind):
    still = kind(paused(bodies[kind], before=COUNT_FRAMES))
    assert still.page.evaluate("framesAskedInAWhile()") == 0

    page = paused(
        FILLER + "</p>" + bodies[kind] + FILLER, before=COUNT_FRAMES, reduced_motion="no-preference"
    )
    page.evaluate("framesAskedInAWhile()")
    assert page.evaluate("asked") == 0
    page.locator(".live-panel").scroll_into_view_if_needed()
    page.wait_for_function(f"asked > {10 if kind in (Space, Chart) else 0}", polling=20)
    page.evaluate("scrollTo(0, 0)")
    page.evaluate("framesAskedInAWhile()")
    assert page.evaluate("framesAskedInAWhile()") == 0


@every_kind
def test_paper_and_a_browser_without_scripts_get_the_still_picture(paused, bodies, kind):
    page = paused(bodies[kind])
    expect(page.get_by_alt_text(HOSTILE)).to_be_hidden()
    page.emulate_media(media="print")
    for still in (page, paused(bodies[kind], java_script_enabled=False)):
        assert still.get_by_alt_text(HOSTILE).bounding_box()["height"] > 200
        expect(still.get_by_role("button")).to_have_count(0)


@every_kind
def test_labels_stay_text(paused, bodies, kind):
    figure = kind(paused(bodies[kind], before=NOTE_TEXTS))
    assert figure.page.evaluate("(text) => texts.has(text)", HOSTILE)
    assert (HOSTILE in figure.box.inner_text()) == (kind is not Sketch)
    assert figure.page.evaluate("window.hacked") is None


def test_all_kinds_share_one_script_and_one_style(paused, bodies):
    page = paused("".join(bodies.values()))
    assert page.locator(".live-running").count() == len(bodies)
    assert page.locator("style").count() == 1
