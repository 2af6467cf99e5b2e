"""The state space and the sketch: where they draw, how they turn, and the cell that runs."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from driving import Sketch, Space, output_of

import burstlib as bl
from burstlib.plots.marks import pixels_of

CORNERS = np.array([(0, 0, 0), (1, 0, 0), (0, 20, 0), (0, 0, 3), (0.3, 5, 2)])


@pytest.fixture(scope="module")
def burster():
    cell = bl.models.hindmarsh_rose()
    options = {"sliders": {"x0": (-1.6, -0.9)}, "window": 600, "gap": 60}
    return cell, output_of(bl.live_space, cell, show=bl.dissect(cell, 3000), **options)


def test_the_path_and_the_marked_moment_are_those_of_simulate(paused, burster):
    cell, body = burster
    space = Space(paused(body))
    run = bl.simulate(cell, space.time, dt=0.002)
    assert space.spikes == pytest.approx(run.spike_times, abs=1e-3)
    path = np.array(space.read("live.path().map(({ t, at }) => [t, ...at])"))
    for k, name in enumerate("zyx", start=1):
        assert path[:, k] == pytest.approx(np.interp(path[:, 0], run.t, run[name]), abs=5e-3)
    assert path[:, 3].max() == pytest.approx(run["x"].max(), abs=0.01)

    for time in (run.spike_times[-2], run.spike_times[0] - 40):
        moment = space.stop_at(time)
        assert moment["t"] == pytest.approx(time, abs=2) and moment["v"] == moment["at"][2]
    space.keys("Trace", "ArrowRight", "ArrowRight", "ArrowLeft")
    assert 0 < space.read("live.moment().t") - moment["t"] < 8


def test_the_surface_is_made_of_the_cycles(paused, burster):
    cell, body = burster
    (surface,) = (x for x in Space(paused(body)).setup["shapes"] if x["kind"] == "surface")
    z, _, x = np.transpose(surface["points"])
    slice_at = z[np.abs(z - 0.8).argmin()]
    fast = cell.with_initial(z=slice_at, x=1, y=-4).fast_subsystem()
    cycle = bl.find_cycle(fast, start=bl.simulate(fast, 200))
    ring = x[z == slice_at]
    assert (ring.min(), ring.max()) == pytest.approx((cycle["x"].min(), cycle["x"].max()), abs=0.02)


def test_a_slider_moves_the_path_alone_and_says_so(paused, burster):
    space = Space(paused(burster[1]))
    assert space.status == ""
    space.slide(-1.5)
    space.skip(2000)
    assert space.headline == "Bursting: 3 spikes in the last burst"
    assert "Only the moving path" in space.status


def test_the_box_has_room_for_the_sliders_ends_or_says_that_the_path_has_left(paused, lorenz):
    model, options = lorenz.with_initial(x=0.1), {"sliders": {"rho": (0.5, 28)}, "window": 10}
    small = {"names": list("xyz"), "ax": drawn_axes(plt.figure())}
    for given, status in [({}, ""), (small, "The path has left the box.")]:
        space = Space(paused(output_of(bl.live_space, model, **options, **given)))
        space.slide(28)
        assert space.status == status


def drawn_axes(fig, position=111):
    ax = fig.add_subplot(position, projection="3d", proj_type="ortho")
    ax.plot(*CORNERS.T)
    ax.invert_yaxis()
    ax.set_box_aspect((2, 1, 1.3))
    ax.view_init(20, -50)
    return ax


def by_matplotlib(ax):
    ax.figure.draw_without_rendering()
    return pixels_of(ax, CORNERS) * (1, -1)


def in_proportion(pixels):
    moves = np.array(pixels)[:, :2] - pixels[0][:2]
    return moves / np.abs(moves).max()


def test_a_drag_turns_the_box_as_matplotlib_would(paused, lorenz):
    ax = drawn_axes(plt.figure())
    space = Space(paused(output_of(bl.live_space, lorenz, list("xyz"), ax=ax, window=1)))
    for move, view in [((0, 0), (20, -50)), ((100, 50), (40, -90)), ((-100, -100), (0, -50))]:
        before = space.pixels("State space")
        space.turn(*move)
        ax.view_init(*view)
        ours = space.read(f"{CORNERS.tolist()}.map((point) => live.camera.place(point))")
        assert in_proportion(ours) == pytest.approx(in_proportion(by_matplotlib(ax)), abs=1e-6)
        assert any(move) <= (space.pixels("State space") != before)
    space.keys("State space", "Home", "ArrowLeft", "ArrowDown")
    assert space.read("[live.camera.view.azimuth, live.camera.view.elevation]") == [-45, 25]


def test_zooming_closes_in_on_the_moment_and_the_plain_wheel_scrolls(paused, burster):
    space = Space(paused(burster[1] + '<p style="height: 3000px">'))
    space.stop_at(300)
    for _ in range(5):
        space.press("Zoom in")
    middle, marked = space.read("[live.camera.origin, live.camera.place(live.moment().at)]")
    assert marked[:2] == pytest.approx(middle, abs=1)
    space.press("First view")
    space.canvas("State space").hover()
    top = space.page.evaluate("scrollY")
    space.page.keyboard.down("Control")
    space.page.mouse.wheel(0, -100)
    space.page.keyboard.up("Control")
    space.settle()
    zoom = space.read("live.camera.view.zoom")
    assert zoom > 1.2 and space.page.evaluate("scrollY") == top
    space.page.mouse.wheel(0, 100)
    space.page.wait_for_function(f"scrollY > {top}")
    assert space.read("live.camera.view.zoom") == zoom


def test_a_sketch_starts_where_its_picture_is_and_its_panels_turn_together(paused):
    fig = plt.figure(figsize=(6, 3))
    panels = [drawn_axes(fig, 121), drawn_axes(fig, 122)]
    sketch = Sketch(paused(output_of(bl.live_sketch, fig)))
    assert all(line.get_visible() for ax in panels for line in ax.lines), "the figure is unharmed"
    width = sketch.canvas("State space").bounding_box()["width"]
    for k, ax in enumerate(panels):
        ours = np.array(sketch.read(f"{CORNERS.tolist()}.map((x) => live.cameras[{k}].place(x))"))
        theirs = (by_matplotlib(ax) + np.array([0, fig.bbox.height])) * width / fig.bbox.width
        assert ours[:, :2] == pytest.approx(theirs, abs=1)
    sketch.turn(50, 25)
    views = sketch.read("live.cameras.map(({ view }) => [view.azimuth, view.elevation]).flat()")
    assert views == pytest.approx([-70, 30] * 2)
