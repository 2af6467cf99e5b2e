"""What notebook 2.5 tells the reader to try in its two state spaces."""

import numpy as np
import pytest
from driving import Space

import burstlib as bl

PAGE = "chapters/2_hindmarsh_rose/5_shilnikov_chaos.html"
LOOP, MELTING = 0, 1


def points_of(space, kind, color):
    shapes = [
        x for x in space.setup["shapes"] if x["kind"] == kind and x["color"].startswith(color)
    ]
    return np.vstack([shape["points"] for shape in shapes])


def distances(space, points, others):
    """From each point to the nearest of the others, in units of the box."""
    spans = np.array([np.ptp(axis["limits"]) for axis in space.setup["plane"]])
    return np.linalg.norm((np.atleast_2d(points)[:, None] - others) / spans, axis=2).min(axis=1)


def path_of(space):
    return np.array(space.read("live.path().map(({ at }) => at)"))


def test_the_spike_before_the_hesitation_comes_down_beside_the_stable_manifold(visit):
    space = Space(visit(PAGE), LOOP)
    space.skip(100)
    space.press("Reset")
    cell = space.same_cell(bl.models.hindmarsh_rose())
    expected = bl.simulate(cell, space.setup["window"]).spike_times
    longest = np.diff(expected[:3]).argmax()
    before, after = expected[longest : longest + 2]
    assert space.spikes[longest : longest + 2] == pytest.approx([before, after], abs=0.5)

    loop = points_of(space, "line", bl.COLORS["saddle"].lower())
    # The page keeps few points of a straight stretch, so fill them in.
    loop = np.linspace(loop[:-1], loop[1:], 50).reshape(-1, 3)
    for delay in (1, 2, 4):
        assert distances(space, space.stop_at(before + delay)["at"], loop) < 0.02

    focus = bl.find_equilibrium(cell.with_state([-1, -8, 1]))
    centre = np.array([[focus[name] for name in "zyx"]])
    early = space.stop_at(before + 20)["at"]
    assert distances(space, early, centre) < 0.01
    for _ in range(4):
        space.press("Zoom in")
    assert distances(space, space.read("live.camera.middle"), centre) < 0.01

    # The wait holds more than a whole turn round the saddle-focus.
    times = np.array(space.read("live.path().map(({ t }) => t)"))
    z, _, x = (path_of(space)[(times > before + 10) & (times < after)] - centre).T
    assert np.ptp(np.unwrap(np.arctan2(x, z))) > 2 * np.pi


def test_the_cell_leaves_the_melting_manifold_rejoins_it_and_rests(visit):
    space = Space(visit(PAGE), MELTING)
    surface = points_of(space, "surface", "#")
    tonic = bl.simulate(space.same_cell(bl.models.hindmarsh_rose()), 2000)
    branch = bl.continue_cycles(tonic.model, "x0", (-1.46, -0.4), start=tonic, step=0.08)

    def settle_at(x0):
        space.slide(x0)
        space.skip(3 * space.setup["window"])
        return path_of(space)

    def height_on_surface(x0):
        path = settle_at(x0)
        assert distances(space, path[::5], surface).max() < 0.03
        # The pairs at -1.1 come as near to the mesh, so ask for the branch's own cycle too.
        (cycle,) = branch.at(x0)
        assert np.diff(space.spikes)[-2:] == pytest.approx(cycle.period, rel=1e-3)
        return path[:, 2].max()

    height_on_surface(-0.8)

    (unstable,) = branch.at(-1.1)
    assert not unstable.stable
    settle_at(-1.1)
    intervals = np.diff(space.spikes)[-4:]
    assert intervals[:2] == pytest.approx(intervals[2:], rel=0.01)
    assert intervals.max() > 1.5 * intervals.min()

    heights = [height_on_surface(x0) for x0 in (-1.3, -1.4, -1.45)]
    assert np.all(np.diff(heights) < -0.05)

    assert np.ptp(settle_at(-1.5)[:, 2]) < 0.01
