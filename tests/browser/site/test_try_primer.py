"""What the "Try it" lines of notebooks 0.2 and 0.3 promise, tried on the built pages."""

import numpy as np
import pytest
from driving import Plane, Space

import burstlib as bl

PHASE_PLANES = "chapters/0_primer/2_phase_planes.html"
GEOMETRY = "chapters/0_primer/3_geometry_of_bursting.html"


def spike_times(V, t):
    k = np.flatnonzero((V[:-1] < 0) & (V[1:] >= 0))
    return t[k] - V[k] * (t[k + 1] - t[k]) / (V[k + 1] - V[k])


def test_the_threshold_and_the_snic_of_cell_b(visit):
    plane = Plane(visit(PHASE_PLANES))
    left, right = (-24, 0.025), (-16, 0.025)

    def fired(start):
        V, _, t = plane.start_at(start).T
        return spike_times(V, t), V.max()

    def bottom_of_nullcline():
        return min(w for piece in plane.portrait("nullclines")[0] for V, w in piece if V < 0)

    assert [len(fired(start)[0]) for start in (left, right)] == [0, 1]

    before = bottom_of_nullcline()
    plane.slide(39.9)
    assert bottom_of_nullcline() > before + 0.02
    assert plane.kinds == ["stable node", "saddle", "unstable focus"]
    plane.slide(40)
    assert plane.kinds == ["unstable focus"]

    periods, heights = [], []
    for I in (45, 42, 40.5):
        plane.slide(I)
        times, height = fired(left)
        run = bl.simulate(bl.models.morris_lecar("snic", I=I), 2000)
        periods.append(times[-1] - times[-2])
        heights.append(height)
        assert periods[-1] == pytest.approx(np.diff(run.spike_times)[-1], rel=1e-3)
    assert periods == sorted(periods)
    assert periods[-1] > 2 * periods[0]
    assert np.ptp(heights) < 2


def test_each_slice_of_the_diagram_has_its_portrait(visit):
    plane = Plane(visit(GEOMETRY))
    cell = bl.models.morris_lecar("homoclinic", I=38)

    def late_voltages(start):
        plane.drag_points("Phase plane", "screen", start)
        late = "live.result().orbits.at(-1).pieces[0].filter(([, , t]) => t > 700)"
        return np.array(plane.read(f"{late}.map(([, V]) => V)"))

    rest, focus = (
        bl.find_equilibrium(cell.with_initial(V=V, w=w))["V"] for V, w in [(-40, 0), (5, 0.3)]
    )
    cycle = bl.find_cycle(cell, start=bl.simulate(cell.with_initial(V=-8, w=0.12), 1000))
    assert late_voltages((0.3, -30)) == pytest.approx(rest, abs=0.01)
    assert late_voltages((0.29, 6)) == pytest.approx(focus, abs=1)
    assert late_voltages((0.12, -8)).min() == pytest.approx(cycle.minimum("V"), abs=0.1)
    plane.press("Clear orbits")

    def slice_at(I):
        assert plane.drag_diagram(I) == pytest.approx(I, abs=0.06)
        cycles = {x["stable"]: np.array(x["points"])[:, 1] for x in plane.portrait("cycles")}
        return plane.kinds, cycles

    lower = ["stable node", "saddle"]
    (kinds, wide), (_, narrow) = slice_at(37.5), slice_at(36.5)
    assert kinds == [*lower, "stable focus"]
    assert np.ptp(narrow[False]) < np.ptp(wide[False]) / 2

    kinds, cycles = slice_at(35.15)
    assert (kinds, list(cycles)) == ([*lower, "unstable focus"], [True])
    saddle = plane.portrait("equilibria")[kinds.index("saddle")]
    assert cycles[True].min() == pytest.approx(saddle["at"][1], abs=1)
    assert slice_at(34.8) == ([*lower, "unstable focus"], {})

    kinds, cycles = slice_at(40.3)
    assert (kinds, sorted(cycles)) == (["stable focus"], [False, True])
    assert slice_at(40.8) == (["stable focus"], {})


def test_the_spikes_slow_down_as_their_troughs_near_the_saddles(visit):
    space = Space(visit(GEOMETRY))
    fast = bl.models.morris_lecar("homoclinic")
    burster = bl.Model(
        f"{fast.equations}\nI' = eps*(0.12 - n_inf)",
        params={name: value for name, value in fast.params.items() if name != "I"} | {"eps": 0.025},
        initial={"V": -40, "w": 0, "I": 30},
        spike=fast.spike,
    )
    run = bl.simulate(burster.with_state(space.setup["state"]), space.setup["window"])
    spikes = space.spikes
    assert spikes == pytest.approx(run.spike_times, abs=1)

    intervals, gaps = [], []
    for k in (5, 15, len(spikes) - 2):
        [trough] = run.minima.t[(run.minima.t > spikes[k]) & (run.minima.t < spikes[k + 1])]
        I, _, V = space.stop_at(trough)["at"]
        saddle = bl.find_equilibrium(fast.with_params(I=I).with_initial(V=-22, w=0.02))
        assert saddle.kind == "saddle"
        intervals.append(spikes[k + 1] - spikes[k])
        gaps.append(V - saddle["V"])
    assert intervals == sorted(intervals)
    assert gaps == sorted(gaps, reverse=True)
    assert abs(gaps[-1]) < 0.5

    def length_of_current_axis():
        low, high = (space.read(f"live.camera.place([{I}, 0, 0])")[:2] for I in (33, 41))
        return np.linalg.norm(np.subtract(high, low))

    before = length_of_current_axis()
    space.turn(-170, -40)
    assert length_of_current_axis() < before / 10
