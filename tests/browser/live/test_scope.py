"""The live cell in Chromium: each use in the book against burstlib, and then the instrument."""

import functools
import re
import runpy
from pathlib import Path
from unittest import mock

import nbformat
import numpy as np
import pytest
import sympy
from driving import HOSTILE, Readout, output_of
from playwright.sync_api import expect

import burstlib as bl
from burstlib.equations import javascript, parser
from burstlib.solvers.evaluate import evaluator

ROOT = Path(__file__).parents[3]
# Frames come only when a test asks for them, so nothing depends on the machine's speed.
FAKE_CLOCK = """
let now = 0;
window.queue = [];
performance.now = () => now;
window.requestAnimationFrame = (callback) => queue.push(callback);
window.runFrames = (count) => {
  while (count--) {
    now += 50;
    for (const callback of queue.splice(0)) callback(now);
  }
};
"""
html_of = functools.partial(output_of, bl.live)


def use_in(place, folder):
    """The arguments of the one call of `live` on the welcome page, or in a chapter."""
    if place == "welcome":
        text = (ROOT / "book/welcome.md").read_text(encoding="utf-8")
        pairs = re.findall(r"```\{code-cell\}.*?\n\n(.*?)```\s*(.*)", text, re.S)
    else:
        paths = ROOT.glob(f"chapters/{place}_*/*.ipynb")
        cells = [cell.source for path in paths for cell in nbformat.read(path, 4).cells]
        pairs = zip(cells, [*cells[1:], ""], strict=True)
    uses = [(code, after) for code, after in pairs if "bl.live(" in code]
    assert len(uses) == 1, f"{place} should have one live cell"
    code, after = uses[0]
    assert after.startswith("**Try it.**")
    script = folder / "use.py"
    script.write_text(code, encoding="utf-8")
    with mock.patch.object(bl, "live") as live, mock.patch.object(bl, "use_style"):
        runpy.run_path(script, {"bl": bl})
    return live.call_args.args[0], live.call_args.kwargs


class Scope(Readout):
    """One live cell on a page, worked as a reader would work it."""

    def __init__(self, page, model, options, index=0):
        self.page, self.model, self.options = page, model, options
        self.box = page.locator(".burstlib-live").nth(index)

    def read(self, expression):
        return self.box.evaluate(f"({{ live: {{ cell }} }}) => {expression}")

    def frames(self, count):
        self.page.evaluate(f"runFrames({count})")

    def await_frame(self):
        self.page.wait_for_function("queue.length > 0", polling=10)

    def fill_screen(self):
        self.await_frame()
        while self.read("cell.t < cell.setup.window"):
            self.frames(1)

    def skip(self, time):
        self.box.evaluate("(box, time) => box.live.skip(time)", time)

    def button(self, name):
        return self.box.get_by_role("button", name=name, exact=True)

    def press(self, name, then=0):
        self.button(name).click()
        self.skip(then)

    def slide(self, value, then=0, slider=0):
        self.box.get_by_role("slider").nth(slider).fill(f"{value:g}".replace("e-0", "e-"))
        self.skip(then)

    @property
    def spikes(self):
        return np.array(self.read("cell.train.spikes.map(({ t }) => t)"))

    def record(self, time):
        """The bursts of the coming stretch, in the browser and by burstlib from the same state.

        burstlib is not told of pulses.
        """
        start, state, values = self.read("[cell.t, [...cell.y], [...cell.knobs]]")
        params = dict(zip(self.model.params, values, strict=True))
        run = bl.simulate(self.model.with_state(state).with_params(**params), time, seed=1)
        self.skip(time)
        spikes = self.spikes - start
        trains = spikes[(spikes > 0) & (spikes <= time)], run.spike_times
        return [bl.find_bursts(train, gap=self.options.get("gap")) for train in trains]

    def assert_bursts(self, count, time):
        ours, library = self.record(time)
        assert set(library.spike_counts) == {count}
        assert ours.spike_counts.tolist() == library.spike_counts.tolist()
        assert ours.periods == pytest.approx(library.periods, rel=1e-3)
        assert self.headline == f"Bursting: {count} spikes in the last burst"
        period = re.search(r"period ([\d.]+)", self.box.inner_text())[1]
        assert float(period) == pytest.approx(library.periods[-1], rel=1e-3)

    def assert_tonic(self, time):
        ours, library = self.record(time)
        assert library.regime == "tonic"
        assert ours.intervals == pytest.approx(library.intervals, rel=1e-3)
        assert self.headline == "Tonic spiking"
        return ours.intervals


@pytest.fixture
def load(open_html):
    return functools.partial(open_html, before=FAKE_CLOCK)


@pytest.fixture
def show(load):
    def show_model(model, context=None, **options):
        scope = Scope(load(html_of(model, **options), **(context or {})), model, options)
        scope.await_frame()
        scope.skip(scope.read("cell.setup.window"))
        return scope

    return show_model


@pytest.fixture
def from_book(show, tmp_path):
    def show_use(place):
        model, options = use_in(place, tmp_path)
        return show(model, **options)

    return show_use


@pytest.fixture(scope="module")
def simple():
    """A cell with a slider and a button, for the tests of the instrument."""
    model = bl.Model("v' = I - v", {"I": 2}, {"v": 0}, spike=("v", 1), reset={"v": "0"})
    pulses = {"Push": bl.Pulse("I", 0, 1, 3)}
    return html_of(model, sliders={"I": (0, 4)}, pulses=pulses, window=10, speed=2, alt="A saw")


def test_welcome_the_cell_recovers_from_pokes_and_gains_spikes(from_book):
    scope = from_book("welcome")
    scope.assert_bursts(5, 8)
    for button in ("Excite", "Inhibit"):
        scope.press(button)
        poked, untouched = (bursts.spike_times[:3] for bursts in scope.record(10))
        assert np.abs(poked - untouched).max() > 0.1
        scope.assert_bursts(5, 6)
    for shift, count in [(-23.5, 6), (-24, 8), (-24.6, 16)]:
        scope.slide(shift, then=15)
        scope.assert_bursts(count, 12)
    scope.slide(scope.options["sliders"]["V_shift"][0], then=20)
    scope.assert_tonic(5)


def test_chapter_1_pulses_switch_between_spiking_and_bursts_of_139(from_book):
    scope = from_book(1)
    scope.assert_tonic(10)
    scope.press("Hyperpolarise", then=90)
    scope.assert_bursts(139, 90)
    for _ in range(15):  # a long burst is never taken for tonic spiking
        scope.skip(2)
        assert scope.headline == "Bursting: 139 spikes in the last burst"
    scope.press("Depolarise", then=120)
    scope.assert_tonic(30)
    scope.slide(scope.options["sliders"]["V_shift"][1], then=60)
    assert scope.headline.startswith("Bursting")
    scope.press("Depolarise", then=60)
    assert scope.record(60)[0].regime == "bursting"


def test_chapter_1_the_pulses_work_whenever_they_are_pressed(tmp_path):
    model, options = use_in(1, tmp_path)
    for button, m, period, fate in [
        ("Hyperpolarise", 0.164, 0.19, "bursting"),
        ("Depolarise", 0.17, 28.3, "tonic"),
    ]:
        before = bl.simulate(model.with_initial(m=m), 100)
        over = {"pulse.start": 100 + np.linspace(0, period, 48)}
        pulse = options["pulses"][button]
        grid = bl.sweep(model, 270, start=before, over=over, pulses=pulse, transient=200, rtol=1e-7)
        assert set(grid.regime) == {fate}


def test_chapter_2_from_spiking_through_chaos_to_bursts_and_rest(from_book):
    scope = from_book(2)
    assert np.ptp(scope.assert_tonic(500)) < 0.01
    scope.press("Inhibit", then=3000)
    assert np.diff(scope.spikes).max() > scope.options["gap"]
    assert np.ptp(scope.assert_tonic(500)) < 0.01

    scope.slide(-1.014, then=3000)
    intervals = scope.assert_tonic(1000)
    assert np.ptp(intervals) > 10 and np.ptp(intervals[::2]) < 0.1
    assert "uneven intervals" in scope.box.inner_text()
    scope.slide(-1.024, then=3000)
    for chaotic in scope.record(4000):
        assert chaotic.regime == "tonic" and len(set(chaotic.intervals.round(1))) > 30
    assert scope.headline == "Tonic spiking"
    scope.slide(-1.05, then=2000)
    for chaotic in scope.record(8000):
        assert len(set(chaotic.spike_counts)) > 2
    scope.slide(-1.3, then=1000)
    scope.assert_bursts(6, 1000)
    scope.slide(-1.6, then=2000)
    assert scope.headline == "At rest"


def test_chapter_3_rest_and_bursting_coexist_near_the_onset(from_book):
    scope = from_book(3)
    scope.skip(5000)
    assert scope.headline == "At rest" and len(scope.spikes) == 0
    scope.press("Excite", then=2000)
    scope.assert_bursts(4, 3000)
    scope.slide(-1.538, then=4000)
    assert scope.headline == "At rest"
    scope.press("Excite")
    assert [len(bursts.groups) for bursts in scope.record(5000)] == [1, 0]
    scope.slide(-1.52, then=2500)
    scope.assert_bursts(5, 2500)
    scope.slide(-1.534, then=3000)
    scope.assert_bursts(4, 3000)


def test_chapter_4_the_buttons_step_among_10_11_and_12_spikes(from_book):
    scope = from_book(4)
    scope.assert_bursts(10, 200)
    for button, counts in [("One more", (11, 12, 12)), ("One fewer", (11, 10, 10))]:
        for count in counts:
            scope.press(button)
            assert "waiting for the next burst" in scope.status
            scope.skip(300)
            scope.assert_bursts(count, 200)
    for _ in range(2):  # an impatient reader
        scope.press("One more", then=150)
    assert scope.headline == "Bursting: 12 spikes in the last burst"
    scope.slide(0.052, then=200)
    scope.slide(0.05, then=300)
    scope.assert_bursts(11, 200)


def test_chapter_5_noise_scrambles_the_count(from_book):
    scope = from_book(5)
    scope.assert_bursts(5, 10)
    for D, least, most in [(1e-8, 1, 1), (1e-7, 0.6, 0.95), (1e-6, 0.15, 0.5)]:
        scope.slide(D, then=2)
        ours, library = (bursts.spike_counts for bursts in scope.record(100))
        assert least <= np.mean(ours == 5) <= most and least <= np.mean(library == 5) <= most
        assert abs(ours.mean() - library.mean()) <= 4 * library.std() * np.sqrt(2 / len(ours))
    scope.slide(1e-8)
    scope.slide(-23.84, then=5, slider=1)
    for bursts in scope.record(60):
        assert len(set(bursts.spike_counts)) > 1


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (bl.models.leech(2009, D=1e-6), {"window": 10, "dt": 0.0002}),
        (  # jitters across its level many times in each cycle
            bl.Model("x' = -y\ny' = x", {}, {"x": 0.1, "y": 1}, spike=("x", 0), noise={"x": "0.2"}),
            {"window": 60, "dt": 0.002, "hysteresis": 0.4},
        ),
        (
            bl.Model(
                "u' = -u\nv' = 1 + u + v^2",
                initial={"u": 0, "v": 0},
                spike=("v", 10),
                reset={"v": "-1", "u": "u - 0.1*v"},
                noise={"v": "0.3", "u": "0.2"},
            ),
            {"window": 30, "dt": 0.002},
        ),
    ],
    ids=["leech", "hysteresis", "reset"],
)
def test_a_seed_gives_the_librarys_noisy_spikes(show, model, options):
    scope = show(model, seed=3, **options)
    held = scope.read("cell.setup.noise")
    run = bl.simulate(
        model, options["window"], seed=3, dt=held["dt"], hysteresis=held["hysteresis"]
    )
    assert len(run.spikes) > 7
    assert scope.spikes == pytest.approx(run.spike_times, abs=held["dt"])


def test_pulses_begin_and_end_on_time(show):
    model, pulse = bl.models.circle_circle(), bl.Pulse("I", 3.21, 1.234, 5)
    scope = show(model, pulses={"Go": pulse}, window=100)
    given = bl.Pulse("I", scope.read("cell.t") + pulse.start, pulse.duration, pulse.amplitude)
    scope.press("Go", then=100)
    run = bl.simulate(model, scope.read("cell.t"), pulses=given)
    assert scope.spikes == pytest.approx(run.spike_times, abs=1e-4)


def test_every_function_of_the_language_agrees_with_the_compiled_one(new_page):
    special = {"if": "if(x > y, log(x - y), y)"}
    special |= {name: f"{name}(x, y)" for name in ("min", "max", "mod", "atan2")}
    texts = [special.get(name, f"{name}(x)") for name in parser.FUNCTIONS]
    texts += ["x/(1 - exp(-x/y))", "(exp(x) - 1)/x", "x^y", "-x^2 - -y^3/x^4/2", "pi*t*x^-2"]
    model = bl.Model("x' = 0\ny' = 0", initial={"x": 0, "y": 0})
    trees = tuple(map(model.system.quantity, texts))
    states = np.array([(x, y) for x in (-30, -1.5, -0.3, 0, 1e-9, 0.7, 2, 40) for y in (-2, 0.7)])
    found = new_page().evaluate(
        f"(states) => states.map((y) => {{ const out = [];"
        f"({javascript.function(model.field, trees)})(0.5, y, [], out); return out; }})",
        states.tolist(),
    )
    expected = evaluator(model.field, trees)(states, np.empty((len(states), 0)), 0.5)
    for text, ours, compiled in zip(texts, np.transpose(found), expected.T, strict=True):
        np.testing.assert_allclose(ours, compiled, rtol=1e-12, err_msg=text)
    used = {type(node).__name__ for tree in trees for node in sympy.preorder_traversal(tree)}
    assert used >= {*javascript.FUNCTIONS, "Bernoulli"}


def test_without_a_gap_the_count_follows_the_spikes(show):
    scope = show(bl.models.hindmarsh_rose(x0=-0.9), sliders={"x0": (-1.6, -0.8)})
    scope.skip(2000)
    scope.assert_tonic(300)
    for x0, count in [(-1.3, 6), (-1.1, 11), (-1.5, 3)]:
        scope.slide(x0, then=1500)
        scope.assert_bursts(count, 1200)
    scope.slide(-0.9, then=2000)
    scope.assert_tonic(300)


def test_a_long_rest_that_the_reader_ended_is_not_taken_for_a_pause(show):
    scope = show(bl.models.hindmarsh_rose(), sliders={"x0": (-2, -1)}, window=1000)
    for x0, time in [(-2, 20_000), (-1, 300), (-2, 1500)]:
        scope.slide(x0, then=time)
    assert scope.headline == "At rest"


def test_the_first_pause_is_not_taken_for_rest(show):
    scope = show(bl.models.hindmarsh_rose(), window=250, gap=60)
    for _ in range(6):
        scope.skip(25)
        assert scope.headline.startswith("Bursting")


def test_it_keeps_time_and_works_by_keyboard(load, simple):
    scope = Scope(load(simple), None, {})
    scope.fill_screen()
    start = scope.read("cell.t")
    scope.frames(20)
    assert scope.read("cell.t") - start == pytest.approx(2, rel=0.1)

    def keys(*names):
        for name in names:
            scope.page.keyboard.press(name)
        scope.frames(3)

    # As JupyterLab does, the page claims the arrow keys for itself.
    scope.page.evaluate("onkeydown = (event) => !event.key.startsWith('Arrow'); null")
    keys("Tab", "ArrowRight")
    assert scope.read("cell.p[0]") == 2.01
    keys("Tab", "Enter")
    assert scope.read("cell.p[0]") == 5.01
    keys("Tab", "Space")
    paused = scope.read("cell.t")
    scope.frames(5)
    assert scope.read("cell.t") == paused and scope.page.evaluate("queue.length") == 0
    expect(scope.button("Play")).to_be_focused()
    keys("Tab", "Enter")
    assert scope.read("[cell.p[0], cell.t]") == pytest.approx([2, 10], abs=0.01)
    expect(scope.box.get_by_role("slider", name="I")).to_have_value("2")


def test_it_fits_a_phone_and_works_by_touch(load, simple):
    phone = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}
    scope = Scope(load(simple, **phone), None, {})
    scope.fill_screen()
    assert scope.page.evaluate("document.documentElement.scrollWidth") <= 340
    slider = scope.box.get_by_role("slider")
    slider.tap(position={"x": 0.8 * slider.bounding_box()["width"], "y": 15})
    scope.button("Push").tap()
    scope.frames(2)
    assert scope.read("cell.p[0]") == pytest.approx(3.2 + 3, abs=0.2)
    assert scope.button("Push").bounding_box()["height"] >= 44


def test_reduced_motion_starts_paused_on_a_full_screen(load, simple):
    scope = Scope(load(simple, reduced_motion="reduce"), None, {})
    scope.fill_screen()
    scope.frames(10)
    assert scope.read("cell.t") < 10.01 and scope.headline == "Tonic spiking"
    colours = "(c) => new Set(c.getContext('2d').getImageData(70, 20, 100, 100).data).size"
    assert scope.box.locator("canvas").first.evaluate(colours) > 50
    scope.press("Push")
    assert "Press Play" in scope.status
    scope.button("Play").click()
    scope.frames(10)
    assert scope.read("cell.t") > 10.5


def test_of_two_cells_on_a_page_only_the_visible_one_runs(load, simple):
    page = load(f'{simple}<div style="height: 3000px"></div>{simple}')
    first, second = (Scope(page, None, {}, index) for index in (0, 1))
    first.fill_screen()
    assert second.read("cell.t") == 0
    page.evaluate("scrollTo(0, 1500)")
    page.wait_for_function("(runFrames(1), queue.length === 0)", polling=10)
    left_at = first.read("cell.t")
    second.box.scroll_into_view_if_needed()
    second.fill_screen()
    second.slide(3)
    assert first.read("[cell.t, cell.knobs[0]]") == [left_at, 2]


def test_a_frame_does_a_bounded_amount_of_work(load):
    model = bl.Model("x' = k*(cos(t) - x)", {"k": 1}, {"x": 0})
    scope = Scope(load(html_of(model, sliders={"k": (0, 1e9)}, window=10)), model, {})
    scope.fill_screen()
    scope.slide(1e9)
    start = scope.read("cell.t")
    scope.frames(5)
    assert 0 < scope.read("cell.t") - start < 1e-3


def test_print_and_a_browser_without_scripts_get_the_still_picture(load, simple):
    page = load(simple)
    picture = page.get_by_alt_text("A saw")
    expect(picture).to_be_hidden()
    page.emulate_media(media="print")
    for still in (page, load(simple, java_script_enabled=False)):
        expect(still.get_by_alt_text("A saw")).to_be_visible()
        assert still.get_by_alt_text("A saw").bounding_box()["height"] > 200
        expect(still.get_by_role("button")).to_have_count(0)


@pytest.mark.parametrize(
    ("equation", "options", "words"),
    [
        ("x' = a + x^2", {}, "blew up"),
        ("x' = sqrt(-a) - x", {}, "blew up"),
        ("x' = 1", {"spike": ("x", 1), "reset": {"x": "a + 0.5"}}, "above its threshold"),
    ],
)
def test_a_run_that_fails_is_reset_with_a_message(show, equation, options, words):
    model = bl.Model(equation, {"a": -1}, {"x": 0}, **options)
    scope = show(model, sliders={"a": (-1, 1)}, window=5)
    scope.slide(1, then=10)
    scope.frames(5)
    assert words in scope.status and "has been reset" in scope.status
    assert scope.read("cell.knobs[0]") == -1 and scope.read("cell.t") > 0
    expect(scope.box.get_by_role("slider")).to_have_value("-1")


def test_a_model_that_blows_up_by_itself_is_not_run_again(show):
    scope = show(bl.Model("x' = x^2", initial={"x": 1}))
    scope.skip(1)
    scope.frames(5)
    assert "blew up at t = 1," in scope.status and scope.read("cell.t") == 0
    expect(scope.button("Play")).to_be_visible()


def test_names_and_labels_stay_text(show):
    model = bl.Model(
        "window' = Math - window\ndocument' = window - document",
        {"Math": 2},
        {"window": 0, "document": 0},
        spike=("window", 1),
        reset={"window": "0"},
        units={"t": HOSTILE, "window": HOSTILE},
    )
    scope = show(
        model,
        sliders={"Math": (0, 3)},
        pulses={HOSTILE: bl.Pulse("Math", 0, 1, 1)},
        labels={"Math": HOSTILE},
        alt=HOSTILE,
    )
    scope.assert_tonic(5)
    scope.press(HOSTILE, then=1)
    assert scope.box.inner_text().count(HOSTILE) == 3
    assert scope.page.locator("img").get_attribute("alt") == HOSTILE
    assert scope.page.evaluate("window.hacked") is None


def test_sliders_and_axes_show_typeset_symbols(show):
    model = bl.Model("V' = -V/tau_m + D", {"tau_m": 1, "D": 2e-7}, {"V": 1}, units={"tau_m": "s"})
    sliders = {"tau_m": (1, 2), "D": (0, 1e-6)}
    scope = show(model, sliders=sliders, labels={"V": r"$V_\mathrm{in}$"}, window=5)
    first, second = scope.box.locator("label").all()
    expect(first.get_by_role("slider", name="τ m (s)", exact=True)).to_be_visible()
    expect(first.locator("sub i")).to_have_text("m")
    expect(second.locator(".live-value")).to_have_text("2×10⁻⁷")

    scope.page.evaluate(
        """() => {
          window.fonts = {};
          CanvasRenderingContext2D.prototype.fillText = function (text) { fonts[text] = this.font };
        }"""
    )
    scope.skip(1)
    fonts = scope.page.evaluate("fonts")
    assert fonts["V"].startswith("italic 14px") and fonts["in"].startswith("10.5px")
