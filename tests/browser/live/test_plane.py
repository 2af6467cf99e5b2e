"""The phase plane in Chromium, against `phase_plane`, `simulate` and continuation."""

import numpy as np
import pytest
from driving import Plane, output_of
from scipy.spatial import KDTree

import burstlib as bl

WINDOW = {"V": (-70, 40), "w": (-0.1, 0.6)}
SQUARE = {"x": (-2, 2), "y": (-2, 2)}


@pytest.fixture
def show(paused):
    return lambda *arguments, **options: Plane(
        paused(output_of(bl.live_plane, *arguments, **options))
    )


def apart(ours, theirs, window):
    """The greatest distance from our points in the window to their curves, as a share of it."""
    low, high = np.transpose(list(window.values()))
    ours, spans = np.array(ours)[:, :2], high - low
    ours = ours[np.all((low <= ours) & (ours <= high), axis=1)]
    fine = np.vstack([np.linspace(x[:-1], x[1:], 40).reshape(-1, 2) for x in theirs])
    return KDTree(fine / spans).query(ours / spans)[0].max()


def planar(equations, **params):
    return bl.Model(equations, params, {"x": 0, "y": 0})


@pytest.mark.parametrize("window", [WINDOW, dict(reversed(WINDOW.items()))], ids=["V-w", "w-V"])
def test_the_landmarks_follow_a_slider(show, window):
    cell = bl.models.morris_lecar("snic", I=30)
    plane = show(cell, window, sliders={"I": (0, 60)})
    for current in (30, 39.9, 40, 5):
        plane.slide(current)
        found = bl.phase_plane(cell.with_params(I=current), window)
        assert plane.kinds == [point.kind for point in found.equilibria]
        places = np.array([point["at"] for point in plane.portrait("equilibria")])
        expected = [[point[name] for name in window] for point in found.equilibria]
        assert places == pytest.approx(np.array(expected), abs=1e-6)
        for name, pieces in zip(window, plane.portrait("nullclines"), strict=True):
            assert apart(np.vstack(pieces), found.nullclines[name], window) < 0.003
            assert apart(np.vstack(found.nullclines[name]), map(np.array, pieces), window) < 0.01
        halves = plane.portrait("separatrices")
        assert len(halves) == len(found.stable_manifolds + found.unstable_manifolds)
        for half in halves:
            theirs = found.stable_manifolds if half["stable"] else found.unstable_manifolds
            curves = [np.column_stack([x[name] for name in window]) for x in theirs]
            assert apart(half["points"][:-1], curves, window) < 0.01


def test_a_drag_starts_the_orbit_that_simulate_finds(show):
    cell = bl.models.morris_lecar("snic", I=30)
    plane = show(cell, WINDOW, starts=[], duration=150)
    orbit = plane.start_at((-50, 0.3), (-15, 0))
    assert orbit[0] == pytest.approx([-15, 0, 0], abs=0.2) and orbit[-1, 2] == 150
    run = bl.simulate(cell.with_state(orbit[0, :2]), 150, dt=0.002)
    assert orbit[:, 0] == pytest.approx(np.interp(orbit[:, 2], run.t, run["V"]), abs=1e-3)
    assert orbit[:, 0].max() > 20 and plane.start_at((-25, 0))[:, 0].max() < -20

    count = "live.result().orbits.length"
    assert plane.read(count) == 2
    plane.start_at(orbit[0, :2], (0, 0.5))
    assert plane.read(count) == 2, "a drag from an old start moves it"
    plane.press("Clear orbits")
    assert plane.read(count) == 0


def test_dragging_along_the_diagram_changes_the_portrait(show):
    cell = bl.models.morris_lecar("homoclinic", I=37)
    rest = bl.continue_equilibria(cell, "I", (-30, 60))
    cycles = bl.continue_cycles(cell, "I", (30, 50), start=rest.bifurcation("hopf"))
    sliders = {"I": (32, 46), "phi": (0.1, 0.3)}
    plane = show(cell, WINDOW, diagram=[rest, cycles], sliders=sliders)
    for wanted, count in [(33, 0), (35.3, 1), (38, 2), (40.3, 2), (44, 0)]:
        current = plane.drag_diagram(42, wanted)
        assert current == pytest.approx(wanted, abs=0.06)
        assert float(plane.panel.get_by_role("slider").first.input_value()) == current
        assert sorted(plane.kinds) == sorted(point.kind for point in rest.at(current))
        assert len(plane.portrait("cycles")) == count
        for ours, cycle in zip(plane.portrait("cycles"), cycles.at(current), strict=True):
            assert ours["stable"] == cycle.stable
            assert apart(ours["points"], [cycle.orbit.states], WINDOW) < 0.003
    plane.slide(38)
    plane.keys("Bifurcation diagram", "ArrowRight")
    assert plane.portrait("params")[list(cell.params).index("I")] == 38.01 and plane.status == ""
    plane.slide(0.2, slider=1)
    assert plane.portrait("cycles") == [] and "The diagram" in plane.status


def test_a_slider_finds_its_way_back_to_the_diagram(show):
    model = planar("x' = I - x\ny' = a - y", I=0, a=2 / 3, unused=0)
    sliders = {"a": (0, 1), "unused": (0, 1)}
    plane = show(
        model, SQUARE, sliders=sliders, diagram=bl.continue_equilibria(model, "I", (-1, 1))
    )
    plane.slide(0.5, slider=2)
    plane.slide(0.668, slider=1)
    assert "The diagram" in plane.status
    plane.slide(0.667, slider=1)
    assert plane.status == ""


def test_a_burster_shows_its_fast_subsystem_along_its_dissection(show):
    cell = bl.models.hindmarsh_rose().with_initial(z=0.9)
    found = bl.dissect(cell, 3000)
    plane = show(cell, {"x": (-2.5, 2.5), "y": (-25, 2)}, diagram=found)
    z = plane.drag_diagram(1.0)
    assert plane.kinds == ["stable node", "saddle", "unstable focus"]
    roots = np.sort(np.roots([1, 2, 0, z - 2]))
    assert [point["at"][0] for point in plane.portrait("equilibria")] == pytest.approx(roots)


def test_an_orbit_jumps_at_a_reset(show):
    cell = bl.Model(
        "x' = 1 + x^2 - y\ny' = -y/4",
        {},
        {"x": 0, "y": 0},
        spike=("x", 1.5),
        reset={"x": "-1", "y": "y + 0.3"},
    )
    plane = show(cell, SQUARE, starts=[(0, 0)], duration=20)
    jumps = plane.read("live.result().orbits[0].pieces.slice(1).map((piece) => piece[0][2])")
    assert jumps == pytest.approx(bl.simulate(cell, 20).spike_times, abs=1e-5)
    plane.start_at((1.8, 0))
    assert "beyond the threshold" in plane.status


@pytest.mark.parametrize(
    ("equations", "kinds"),
    [
        ("x' = y\ny' = -x", ["not hyperbolic"]),
        ("x' = x^2\ny' = -y", ["not hyperbolic"]),
        ("x' = -x^3\ny' = -y", ["not hyperbolic"]),
        ("x' = x^2 - 1e-6\ny' = -y", ["stable node", "saddle"]),
        ("x' = x^2 + 1e-6\ny' = -y", []),
        ("x' = -x\ny' = -y", ["stable node"]),
        ("x' = 1/(x - 0.31)\ny' = -y", []),
        ("x' = 0.5 - heav(x - 0.31)\ny' = -y", []),
        ("x' = sqrt(x) - 1\ny' = -1e-5*y", ["saddle"]),
        ("x' = (x - 2)*(x + 2)\ny' = -y", ["stable node", "saddle"]),
    ],
)
def test_awkward_equilibria(show, equations, kinds):
    assert show(planar(equations), SQUARE, starts=[], duration=1).kinds == kinds


def test_a_pole_is_no_nullcline(show):
    plane = show(planar("x' = 1/(x - 0.31)\ny' = -y"), SQUARE, starts=[], duration=1)
    assert [len(pieces) for pieces in plane.portrait("nullclines")] == [0, 1]


def test_what_goes_wrong_is_said(show):
    model = planar("x' = a*x^2 - k*(x - y)\ny' = -b*y", a=0, b=1, k=1)
    sliders = {"a": (0, 5), "b": (0, 1), "k": (0, 1e7)}
    plane = show(model, SQUARE, sliders=sliders, starts=[(1.5, 0)], duration=10)
    plane.slide(5)
    assert "An orbit blew up at t = 0.14" in plane.status
    plane.press("Reset")
    assert plane.status == ""
    plane.slide(0, slider=1)
    assert "a curve of them" in plane.headline
    plane.press("Reset")
    plane.slide(1e7, slider=2)
    assert "too many steps" in plane.status
