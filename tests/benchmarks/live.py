"""How often each kind of live figure redraws under a steady drag, in Chromium without a GPU."""

import shutil
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
from harness import MissingPeerError, comparing, report, report_ratio, timed
from playwright.sync_api import sync_playwright

import burstlib as bl

# Works one control before each frame, and gives the seconds between two pictures that differ.
DRAG = """async ([selector, shown]) => {
    const control = document.querySelector(selector), box = control.closest(".burstlib-live");
    const state = new Function("live", `return ${shown}`), start = performance.now();
    let pictures = 0, last = null;
    while (performance.now() - start < 3000) {
        if (control.type === "range") {
            control.stepUp();
            control.dispatchEvent(new Event("input"));
        } else control.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
        await new Promise(requestAnimationFrame);
        const now = state(box.live);
        if (now !== last) pictures++;
        last = now;
    }
    return (performance.now() - start) / 1000 / pictures;
}"""


def shown(function, *arguments, **options):
    with mock.patch("IPython.display.display") as display:
        function(*arguments, **options)
    return display.call_args.args[0]["text/html"]


def figures():
    """Each one's HTML, its control and what it shows. Also Matplotlib's time for the first."""
    cell = bl.models.hindmarsh_rose()
    found = bl.dissect(cell, 3000)
    fig, ax = plt.subplots(subplot_kw={"projection": "3d"})
    bl.plots.dissection(ax, found.equilibria[0], found.cycles, found.shown, "z", "y", "x")
    matplotlibs, _ = timed(fig.canvas.draw, repeats=5)
    neuron, window = bl.models.morris_lecar("snic", I=20), {"V": (-70, 40), "w": (-0.1, 0.6)}
    logistic = bl.Map("x' = r*x*(1 - x)", {"r": 3}, {"x": 0.1})
    section = bl.ReturnMap(cell, "x")
    over = {"x0": np.linspace(-1.3, -0.9, 200), "eps": [0.002, 0.004]}
    return matplotlibs, {
        "turning a state space": (
            shown(bl.live_space, cell, list("zyx"), ax=ax),
            ["canvas", "live.camera.view.azimuth"],
        ),
        "a phase plane's slider": (
            shown(bl.live_plane, neuron, window, sliders={"I": (20, 60)}),
            ["input", "live.result().portrait"],
        ),
        "a formula's cobweb": (
            shown(bl.live_cobweb, logistic, {"x": (0, 1)}, sliders={"r": (3, 4)}),
            ["input", "live.result()"],
        ),
        "a return map's cobweb": (
            shown(
                bl.live_cobweb,
                section,
                {"z": (0.6, 1.1)},
                curve=lambda z: section.on_section(y=z - 4.5, z=z),
                sliders={"x0": (-1.3, -0.9)},
            ),
            ["input", "live.result()"],
        ),
        "dragging over a chart": (
            shown(bl.live_chart, bl.sweep(cell, 1500, over=over)),
            ["canvas", "live.cell"],
        ),
    }


def main():
    with comparing("Live figures", "Chromium"), sync_playwright() as playwright:
        if not (path := shutil.which("chromium")):
            raise MissingPeerError("it is not on the PATH")
        matplotlibs, drags = figures()
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        for k, (work, (body, drag)) in enumerate(drags.items()):
            page = browser.new_page(viewport={"width": 700, "height": 900})
            page.set_content(body)
            page.wait_for_timeout(1500)
            seconds = page.evaluate(DRAG, drag)
            page.close()
            report(work, f"{1 / seconds:.0f} pictures a second", "20", seconds < 1 / 20)
            if k == 0:
                report_ratio(work, "Matplotlib", matplotlibs, seconds, 1)


if __name__ == "__main__":
    main()
