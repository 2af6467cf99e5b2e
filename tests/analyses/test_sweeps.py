import multiprocessing
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import burstlib as bl


def test_every_cell_equals_its_own_simulation_exactly():
    cell, x0s, epss = bl.models.hindmarsh_rose(), np.linspace(-1.8, -0.6, 9), [0.002, 0.005, 0.01]
    grid = bl.sweep(cell, 3000, over={"x0": x0s, "eps": epss}, transient=1000)
    assert grid.regime.shape == (9, 3)
    assert set(grid.regime.ravel()) == {"rest", "tonic", "bursting"}
    for i, j in np.ndindex(9, 3):
        run = bl.simulate(cell.with_params(x0=x0s[i], eps=epss[j]), 3000, transient=1000)
        bursts = bl.find_bursts(run)
        assert grid.final["x"][i, j] == run.final["x"]
        assert (grid.regime[i, j], grid.spike_count[i, j]) == (bursts.regime, len(run.spikes))
        if bursts.regime == "bursting":
            assert grid.spikes_per_burst[i, j] == bursts.spike_counts.mean()
            assert grid.period[i, j] == pytest.approx(bursts.periods.mean())
            assert grid.duration[i, j] == pytest.approx(bursts.durations.mean())
        else:
            assert np.isnan(grid.spikes_per_burst[i, j])


def test_the_six_leech_counts():
    shifts = [-22.33, -23, -23.84, -24, -24.5, -24.767]
    grid = bl.sweep(bl.models.leech(2009), 400, over={"V_shift": shifts}, transient=300)
    assert list(grid.spikes_per_burst) == [4, 5, 7, 8, 14, 26]


def test_resets_and_thresholds_work_in_lanes(integrate_and_fire):
    currents, tops = np.linspace(2.1, 5, 40), np.array([0.5, 1, 2])
    grid = bl.sweep(integrate_and_fire, 50, over={"I": currents, "threshold": tops})
    periods = -np.log(1 - tops / currents[:, None])
    np.testing.assert_array_equal(grid.spike_count, np.floor(50 / periods))


def test_starts_and_pulses_can_be_swept():
    tank = bl.Model("q' = I", {"I": 0}, {"q": 0}, spike=("q", 100))
    over = {"q": [0, 10], "pulse.start": [1, 4], "pulse.amplitude": [1, -3]}
    grid = bl.sweep(tank, 5, over=over, pulses=bl.Pulse("I", 0, 2, 0))
    np.testing.assert_allclose(grid.final["q"], [[[2, -6], [1, -3]], [[12, 4], [11, 7]]])


def test_failed_cells_are_marked_and_the_others_finish():
    model = bl.Model("x' = a*x^2 - k*x", {"a": 0, "k": 0}, {"x": 1}, spike=("x", 5))
    with pytest.warns(RuntimeWarning, match="3 of 4 cells.*a = -1, k = 1e.10.*stalled"):
        grid = bl.sweep(model, 9, over={"a": [-1, 1], "k": [0, 1e10]})
    assert grid.status.tolist() == [["ok", "stalled"], ["blew up", "stalled"]]
    assert grid.regime.tolist() == [["rest", "failed"], ["failed", "failed"]]
    assert (grid.final["x"][0, 0], grid.t_reached[1, 0]) == pytest.approx((0.1, 1))


def test_memory_does_not_grow_with_the_length_of_the_runs(integrate_and_fire):
    def peak(t_end):
        tracemalloc.start()
        grid = bl.sweep(integrate_and_fire, t_end, over={"I": [2.0] * 16})
        assert grid.firing_rate == pytest.approx(1 / np.log(2), rel=1e-3)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1e4)  # compiles
    assert peak(1e5) < 1.1 * peak(1e4)


def test_statistics_come_from_the_latest_spikes():
    grid = bl.sweep(bl.models.hindmarsh_rose(), 9000, over={"x0": [-1.3]}, spikes_kept=31)
    assert grid.spike_count > 200
    assert (grid.spikes_per_burst[0], grid.period[0]) == pytest.approx((6, 259.07172))


def test_an_executor_gives_the_same_bits():
    cell, over = bl.models.leech(2009), {"V_shift": np.linspace(-24.8, -20, 40)}
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        remote = bl.sweep(cell, 20, over=over, executor=pool)
    np.testing.assert_array_equal(remote.final["V"], bl.sweep(cell, 20, over=over).final["V"])


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(
    "call", ["simulate(cell, t, transient=t - 1, **long)", "sweep(cell, t, over=over, **long)"]
)
def test_ctrl_c_ends_a_call_that_would_take_hours(call):
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "import burstlib as bl\n"
        "cell, over, long = bl.models.leech(), {'C': [0.5] * 99}, {'max_steps': 10**15}\n"
        f"for t in (1, 1e9):\n    bl.{call}\n    print(flush=True)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as child:
        try:
            child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({}, "at least one"),
        ({"nu": [1]}, "Did you mean 'mu'"),
        ({"mu": []}, "non-empty"),
        ({"mu": 1}, "flat"),
        ({"mu": [1, np.nan]}, "NaN"),
        ({"mu": ["a"]}, "real numbers"),
        ({"pulse.start": [1]}, "exactly one pulse"),
        ({"mu": range(3000), "x": range(3000)}, "limit is 4,000,000"),
    ],
)
def test_bad_grids_are_named(van_der_pol, over, message):
    with pytest.raises(ValueError, match=message):
        bl.sweep(van_der_pol, 1, over=over)
