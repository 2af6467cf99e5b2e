"""A chapter in a real JupyterLab, as on Binder."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from driving import Cobweb, Plane, Sketch, Space
from playwright.sync_api import expect

NOTEBOOK = Path(__file__).parents[2] / "chapters/0_primer/1_spikes_and_bursts.ipynb"
PATIENCE = 300_000  # milliseconds
OPTIONS = [
    *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"),
    # Without these it would ask the internet for news, updates and extensions.
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(new_page, tmp_path):
    """Runs a notebook of `tmp_path` in a page, on a server that touches no user's settings."""
    settings = tmp_path / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text(json.dumps({"windowingMode": "none"}))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    folders = {f"JUPYTER_{x.upper()}_DIR": str(tmp_path / x) for x in ("config", "data", "runtime")}
    environment = os.environ | folders | {"JUPYTER_TOKEN": token, "BOOK_STATIC": ""}
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS, f"--port={port}", "--port-retries=0"]

    def run(name, **options):
        page = new_page(viewport={"width": 1300, "height": 1000}, **options)
        page.set_default_timeout(PATIENCE)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/{name}?token={token}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.status == 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        return page

    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            while not list(tmp_path.glob("runtime/jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield run
        finally:
            server.terminate()


def test_a_chapter_runs_and_a_dragged_slider_redraws(lab, tmp_path):
    shutil.copy(NOTEBOOK, tmp_path)
    page = lab(NOTEBOOK.name)
    expect(page.locator(".burstlib-checks")).to_contain_text("all passed", timeout=PATIENCE)
    expect(page.locator("td.verdict").first).to_have_text("agrees")
    assert page.locator(".jp-OutputArea", has_text="Traceback").count() == 0

    figure = page.locator(".widget-vbox").first
    before = figure.locator("img").get_attribute("src")
    handle, track = (figure.locator(part).first for part in (".noUi-handle", ".noUi-base"))
    handle.scroll_into_view_if_needed()
    box = track.bounding_box()
    on_the_left = handle.bounding_box()["x"] < box["x"] + box["width"] / 2
    handle.hover()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * on_the_left, box["y"], steps=3)
    page.mouse.up()
    expect(figure.locator("img")).not_to_have_attribute("src", before, timeout=PATIENCE)


def test_a_widget_shows_its_label_typeset_and_other_dollars_as_text(lab, tmp_path):
    code = r"""
import burstlib as bl, matplotlib.pyplot as plt
labels = {"cost": r"<b>$\oops$"}
bl.explore(lambda **_: plt.figure(), alt="Nothing", labels=labels, tau_m=[-1e-6], cost=[1])
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata.kernelspec = nbformat.read(NOTEBOOK, 4).metadata.kernelspec
    nbformat.write(notebook, tmp_path / "labels.ipynb")
    page = lab("labels.ipynb")
    labels = page.locator(".widget-slider .widget-label")
    expect(labels).to_have_text(["τm", r"<b>$\oops$"], timeout=PATIENCE)
    expect(page.locator(".widget-readout").first).to_have_text("−10⁻⁶")
    letter, subscript = (part.bounding_box() for part in labels.first.locator("i").all())
    assert subscript["height"] < letter["height"] and subscript["y"] > letter["y"]


def test_live_figures_work_and_keep_their_keys(lab, tmp_path):
    sources = [
        "import burstlib as bl, matplotlib.pyplot as plt",
        """bl.live_cobweb(bl.Map("x' = x/2", initial={"x": 0.5}), {"x": (0, 1)})""",
        """spiral = bl.Model("x' = -y - x\\ny' = x - y", initial={"x": 1, "y": 0})
bl.live_plane(spiral, {"x": (-1, 1), "y": (-1, 1)}, starts=[(0.5, 0)])""",
        "bl.live_space(spiral, ['x', 'y', 'x*y'], window=5)",
        """fig, ax = plt.subplots(subplot_kw={"projection": "3d"})
ax.plot([0, 1], [0, 1], [0, 1])
bl.live_sketch(fig)""",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    notebook.metadata.kernelspec = nbformat.read(NOTEBOOK, 4).metadata.kernelspec
    nbformat.write(notebook, tmp_path / "live.ipynb")
    page = lab("live.ipynb", reduced_motion="reduce")
    expect(page.locator(".live-running")).to_have_count(4, timeout=PATIENCE)

    assert Cobweb(page).start_at(0.3, 0.8)[:2] == pytest.approx([0.8, 0.4], abs=0.01)
    plane = Plane(page)
    plane.keys("Phase plane", "Enter", "ArrowUp", "ArrowUp")
    starts = plane.read("live.result().orbits.map(({ start }) => start).flat()")
    assert starts == pytest.approx([0.5, 0, 0.5, 0.04])
    for figure, camera in [(Space(page), "camera"), (Sketch(page), "cameras[0]")]:
        figure.turn(50, 0)
        assert figure.read(f"live.{camera}.home.azimuth - live.{camera}.view.azimuth") > 10
    assert page.locator(".jp-OutputArea img").count() == 5, "four still pictures, one backdrop"


def test_the_primers_theorems_and_numbered_equations_are_typeset(lab, tmp_path):
    notebooks = [nbformat.read(path, 4) for path in sorted(NOTEBOOK.parent.glob("*.ipynb"))]
    prose = [cell for book in notebooks for cell in book.cells if cell.cell_type == "markdown"]
    chosen = [cell.source for cell in prose if "> $$" in cell.source]
    cells = [nbformat.v4.new_markdown_cell(source) for source in chosen]
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=notebooks[0].metadata), tmp_path / "a.ipynb"
    )
    page = lab("a.ipynb")
    displays = page.locator("blockquote mjx-container[display]")
    expect(displays).to_have_count("".join(chosen).count("> $$"), timeout=PATIENCE)
    assert page.locator("mjx-merror").count() == 0
    assert displays.locator("mjx-c.mjx-c3E").count() == 0, "a quotation's > became a symbol"
    assert displays.locator("mjx-labels").count()
