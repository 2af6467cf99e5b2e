"""What notebooks 2.1 to 2.3 ask the reader to try, tried on the built pages."""

import numpy as np
import pytest
from driving import Chart, Cobweb, Plane, Space

import burstlib as bl

FAST = "chapters/2_hindmarsh_rose/1_fast_subsystem.html"
FULL = "chapters/2_hindmarsh_rose/2_full_model.html"
ROAD = "chapters/2_hindmarsh_rose/3_spiking_to_bursting.html"
CELL = bl.models.hindmarsh_rose().with_spike("x", 0)


def newest_orbit(plane):
    return np.array(plane.read("live.result().orbits.at(-1).pieces.flat()"))


def spike_times(orbit):
    x, _, t = orbit.T
    return t[1:][(x[:-1] < 1) & (x[1:] >= 1)]


def is_at_rest(plane, orbit):
    rest = plane.portrait("equilibria")[0]
    return rest["kind"] == "stable node" and abs(orbit[-1, 0] - rest["at"][0]) < 0.02


def test_the_plane_is_the_fast_subsystem_and_its_stable_manifold_divides_two_fates(visit):
    plane = Plane(visit(FAST))
    assert plane.kinds == ["stable node", "saddle", "unstable focus"]
    assert is_at_rest(plane, plane.start_at((-1.5, 1.5)))
    orbit = plane.start_at((-0.85, 1.5))
    assert spike_times(orbit)[-1] > 100

    x, speed, _ = orbit[0]
    fast = CELL.fast_subsystem().with_params(z=1).with_initial(x=x, y=0)
    fast = fast.with_initial(y=speed - bl.evaluate(fast, "x'"))
    run = bl.simulate(fast, orbit[-1, 2], dt=0.002)
    for column, name in enumerate(["x", "x'"]):
        expected = np.interp(orbit[:, 2], run.t, run[name])
        assert orbit[:, column] == pytest.approx(expected, abs=0.02)


def test_spikes_stop_at_the_loop_and_return_only_beyond_the_fold(visit):
    plane = Plane(visit(FAST))
    intervals = []
    for z in (1, 1.04, 1.08):
        plane.slide(z)
        intervals.append(np.diff(spike_times(newest_orbit(plane)))[-1])
    assert np.all(np.diff(intervals) > 1)
    plane.slide(1.1)
    assert is_at_rest(plane, newest_orbit(plane))
    assert not plane.portrait("cycles")

    assert plane.drag_diagram(1.1, 1.85) == pytest.approx(1.85, abs=0.01)
    (small,) = plane.portrait("cycles")
    x, _, t = newest_orbit(plane).T
    assert np.ptp(x[t > 90]) == pytest.approx(np.ptp(small["points"], axis=0)[0], abs=0.02)

    plane.start_at((-2.1, 0))
    for z in (1, 0.82):
        plane.slide(z)
        assert "stable cycle" in plane.detail
        assert newest_orbit(plane)[:, 0].max() < -4 / 3
    plane.slide(0.7)
    assert len(spike_times(newest_orbit(plane))) > 0


def test_the_running_orbit_settles_on_either_manifold_or_bursts_between_them(visit):
    space = Space(visit(FULL))

    def path_at(x0):
        """As the columns z, y and x."""
        space.slide(x0)
        space.skip(2700)
        return np.array(space.read("live.path().map(({ at }) => at)")).T

    for x0 in (3.5, 0):
        z, _, _ = path_at(x0)
        run = bl.simulate(CELL.with_params(x0=x0), 4300, transient=4000)
        assert space.headline == "Tonic spiking"
        assert z.mean() == pytest.approx(run["z"].mean(), abs=0.02)

    z, _, _ = path_at(-1.3)
    assert space.headline == "Bursting: 6 spikes in the last burst"
    assert 0.6 < z.min() < z.max() < 1.2

    for x0, on_its_branch in [(-2, lambda x: x < -4 / 3), (5.5, lambda x: x > 1.82)]:
        z, _, x = path_at(x0)
        assert space.headline == "At rest"
        assert on_its_branch(x).all()
        assert z == pytest.approx(2 - x**3 - 2 * x**2, abs=0.01)
        assert z == pytest.approx(4 * (x - x0), abs=0.1)
        space.press("Reset")


def test_the_cobweb_goes_through_doublings_and_chaos_to_the_bursts_of_the_cell(visit):
    web = Cobweb(visit(ROAD))
    assert web.period == 1
    for x0, stable in [(-0.963, True), (-0.965, False)]:
        web.slide(x0)
        (point,) = web.fixed_points
        assert point["stable"] == stable
        assert point["slope"] == pytest.approx(-1, abs=0.03)

    web.slide(-0.964)
    assert web.headline.startswith("No period found")

    for x0, period in [(-0.98, 2), (-0.996, 4), (-1.02, 0), (-1.15, 3)]:
        web.slide(x0)
        assert web.period == period
        rises = np.diff(web.graph[1]) > 0
        assert np.count_nonzero(rises[1:] != rises[:-1]) == 1
        model = CELL.with_params(x0=x0, eps=0.01)
        if period:
            spikes = bl.simulate(model, 6000).spikes["z"]
            assert np.sort(web.orbit[-period:]) == pytest.approx(
                np.sort(spikes[-period:]), abs=0.003
            )
        else:
            exponent = bl.largest_lyapunov(model, 20_000, transient=1000)
            assert exponent.value > 5 * exponent.error
    bursts = bl.find_bursts(bl.simulate(model, 6000, transient=5000))
    assert set(bursts.spike_counts) == {3}


def test_each_arch_of_the_chart_adds_a_spike_and_the_streak_is_miscounted(visit):
    chart = Chart(visit(ROAD))
    chart.click(-1.45, 0.0095)
    assert (chart.headline, chart.status) == ("Tonic spiking", "On the chart: tonic spiking.")
    for count, label in {2: (-1.31, 0.009), 3: (-1.24, 0.0068), 4: (-1.2, 0.0053)}.items():
        chart.click(*label)
        assert chart.headline == f"Bursting: {count} spikes in the last burst"
        assert chart.status == f"On the chart: {count} spikes per burst."
    run = bl.simulate(chart.same_cell(CELL), chart.time)
    assert chart.spikes == pytest.approx(run.spike_times, abs=0.05)

    chart.click(-1.2, 0.01)
    assert chart.status == "On the chart: 1.5 spikes per burst."
    intervals = np.diff(chart.spikes)[-9:]
    assert intervals[3:] == pytest.approx(intervals[:-3], rel=0.02)
    assert np.count_nonzero(intervals > 0.9 * intervals.max()) == 3
