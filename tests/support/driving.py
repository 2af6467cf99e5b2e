"""Live figures on a page, worked as a reader works them: by the mouse, the keys and the sliders."""

import html
import json
import re
from unittest import mock

import numpy as np
from playwright.sync_api import expect

HOSTILE = "</script><img src=x onerror='window.hacked=1'>\"$\\oops{$ ${window.hacked=1} <!--"


def output_of(function, *arguments, **options):
    """The HTML that a call shows."""
    with mock.patch("IPython.display.display") as display:
        function(*arguments, **options)
    return display.call_args.args[0]["text/html"]


def setup_of(output):
    """The numbers and labels that an output hands to its script."""
    return json.loads(html.unescape(re.search('data-setup="(.*?)"', output)[1]))


class Readout:
    """The texts below the screens of `self.box`."""

    @property
    def headline(self):
        return self.box.locator(".live-readout strong").inner_text()

    @property
    def detail(self):
        return self.box.locator(".live-readout span").inner_text()

    @property
    def status(self):
        return self.box.get_by_role("status").inner_text()


class Figure(Readout):
    """The `index`-th figure of its kind on a page. `read` sees what the script keeps in `live`."""

    name = "Live cell"

    def __init__(self, page, index=0):
        panel = page.get_by_role("group", name=self.name, exact=True).nth(index)
        self.page, self.panel, self.box = page, panel, panel.locator("..")
        self.setup = json.loads(self.box.get_attribute("data-setup"))
        panel.evaluate("panel => panel.scrollIntoView({ block: 'center', behavior: 'instant' })")
        self.settle()

    def read(self, expression):
        return self.box.evaluate(f"({{ live }}) => {expression}")

    def settle(self):
        """Until the figure has drawn what it was asked for. A running cell must be paused."""
        self.page.evaluate(
            "async () => { for (let n = 0; n < 3; n++) await new Promise(requestAnimationFrame) }"
        )
        expect(self.panel).not_to_have_attribute("aria-busy", "true", timeout=120_000)

    def canvas(self, name):
        return self.panel.get_by_role("application", name=name)

    def drag_pixels(self, name, *pixels):
        """Press at the first pixel of a canvas, and release at the last. One pixel is a click."""
        self.canvas(name).evaluate(
            "x => x.scrollIntoView({ block: 'center', behavior: 'instant' })"
        )
        corner, mouse = self.canvas(name).bounding_box(), self.page.mouse
        for k, (x, y, *_) in enumerate(pixels):
            mouse.move(corner["x"] + x, corner["y"] + y, steps=4)
            if k == 0:
                mouse.down()
        mouse.up()
        self.settle()

    def drag_points(self, name, screen, *points):
        self.drag_pixels(
            name, *(self.read(f"live.{screen}.place({np.array(x).tolist()})") for x in points)
        )

    def keys(self, name, *keys):
        for key in keys:
            self.canvas(name).press(key)
        self.settle()

    def press(self, name):
        self.panel.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def slide(self, value, slider=0):
        self.panel.get_by_role("slider").nth(slider).fill(f"{value:.9g}".replace("e-0", "e-"))
        self.settle()

    def pixels(self, name):
        return self.canvas(name).screenshot()


class Running(Figure):
    def settle(self):
        super().settle()
        self.box.evaluate("""async ({ live }) => {
            for (let t = -1; t !== live.cell.t;) {
              t = live.cell.t;
              for (let n = 0; n < 3; n++) await new Promise(requestAnimationFrame);
            }
        }""")

    def skip(self, time):
        self.read(f"live.skip({time})")

    @property
    def time(self):
        return self.read("live.cell.t")

    @property
    def spikes(self):
        return np.array(self.read("live.cell.train.spikes.map(({ t }) => t)"))

    def same_cell(self, model):
        """The model with the page's start and its present parameters."""
        values = dict(zip(model.params, self.read("[...live.cell.knobs]"), strict=True))
        return model.with_state(self.setup["state"]).with_params(**values)


class Turning:
    def turn(self, right, down):
        """By so many pixels."""
        self.drag_pixels("State space", (150, 120), (150 + right, 120 + down))


class Sketch(Turning, Figure):
    name = "Figure that turns"


class Space(Turning, Running):
    name = "Live state space"

    def stop_at(self, time):
        """Click the trace. Returns the marked moment: its `t`, its voltage `v`, and `at`."""
        self.drag_points("Trace", "trace", (time, np.mean(self.read("live.trace.shown[1]"))))
        return self.read("live.moment()")


class Chart(Running):
    name = "Live chart"

    def click(self, *values):
        """The cell of the grid that is nearest to these two parameters."""
        size = self.canvas("Chart").bounding_box()
        shares = [
            axis["places"][np.abs(np.subtract(axis["values"], value)).argmin()]
            for axis, value in zip(self.setup["grid"], values, strict=True)
        ]
        self.drag_pixels("Chart", np.multiply(shares, (size["width"], size["height"])))

    @property
    def distances(self):
        """Rows of a time and the decimal logarithm of the distance between the two trials."""
        return np.array(self.read("live.twin().distances"))


class Plane(Figure):
    name = "Live phase plane"

    def start_at(self, *points):
        """Click at one point, or drag through several. Returns the orbit, as rows (x, y, t)."""
        self.drag_points("Phase plane", "screen", *points)
        return np.array(self.read("live.result().orbits.at(-1).pieces.flat()"))

    def drag_diagram(self, *values):
        """Returns the value at which the parameter ends."""
        height = np.mean(self.read("live.branches.shown[1]"))
        self.drag_points("Bifurcation diagram", "branches", *((x, height) for x in values))
        return self.portrait("params")[self.setup["diagram"]["parameter"]]

    def portrait(self, part):
        """Its params, equilibria, nullclines, separatrices or cycles."""
        return self.read(f"live.result().portrait.{part}")

    @property
    def kinds(self):
        return [point["kind"] for point in self.portrait("equilibria")]


class Cobweb(Figure):
    name = "Live cobweb"

    def start_at(self, *values):
        """Click at one value, or drag through several. Returns the orbit."""
        self.drag_points("Cobweb", "screen", *((x, x) for x in values))
        return self.orbit

    @property
    def orbit(self):
        return np.array(self.read("live.result().orbit.values"))

    @property
    def period(self):
        return self.read("live.result().orbit.period")

    @property
    def graph(self):
        return np.array(self.read("live.result().graph.points")).T

    @property
    def fixed_points(self):
        """Each with its `x`, `slope` and `stable`."""
        return self.read("live.result().graph.fixedPoints")
