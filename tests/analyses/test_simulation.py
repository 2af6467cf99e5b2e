import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import expit

import burstlib as bl

every_method = pytest.mark.parametrize("method", ["DOP853", "Radau", "BDF", "LSODA"])


def leech_2009(t, state):
    V, m, h = state
    sodium = 200 * expit(0.15 * (V + 30.5)) ** 3 * h * (V - 45)
    return [
        -(sodium + 30 * m**2 * (V + 70) + 8 * (V + 46)) / 0.5,
        (expit(0.083 * (V + 18 - 23)) - m) / 0.25,
        (expit(-0.5 * (V + 33.3)) - h) / 0.0405,
    ]


@pytest.mark.parametrize("method", ["DOP853", "LSODA"])
def test_trace_spikes_and_extrema_match_scipy(method):
    def spike(t, state):
        return state[0] + 20

    def trough(t, state):
        return leech_2009(t, state)[0]

    spike.direction = trough.direction = 1
    run = bl.simulate(bl.models.leech(2009), 4, dt=0.01)
    peer = solve_ivp(
        leech_2009,
        (0, 4),
        [-47, 0.16, 0.99],
        method,
        run.t,
        events=[spike, trough],
        rtol=1e-12,
        atol=1e-14,
    )
    np.testing.assert_allclose(run.states, peer.y.T, atol=1e-4)
    np.testing.assert_allclose(run.spike_times, peer.t_events[0], atol=1e-8)
    np.testing.assert_allclose(run.minima.t, peer.t_events[1], atol=1e-7)
    np.testing.assert_allclose(run.minima.states, peer.y_events[1], atol=1e-6)


@every_method
def test_van_der_pol_period_and_amplitude(van_der_pol, method):
    run = bl.simulate(van_der_pol, 60, transient=35, method=method)
    error = 1e-8 if method == "DOP853" else 1e-6
    assert np.diff(run.spike_times) == pytest.approx([6.66328685932313] * 3, abs=error)
    assert run.maxima["x"] == pytest.approx(2.00861986087484, abs=error)
    assert run.minima["x"] == pytest.approx(-2.00861986087484, abs=error)
    assert (run.t[0], run.t[-1]) == (35, 60)
    assert np.all(np.diff(run.t) > 0)


def test_the_error_follows_the_tolerance(van_der_pol):
    run = bl.simulate(van_der_pol, 100, transient=80, rtol=1e-13)
    assert np.diff(run.spike_times) == pytest.approx(6.66328685932313, abs=1e-11)


@every_method
def test_resets_give_the_exact_firing_times(integrate_and_fire, method):
    run = bl.simulate(integrate_and_fire, 5, method=method)
    assert run.spike_times == pytest.approx(math.log(2) * np.arange(1, 8), abs=1e-6)
    assert run["v"][run.t == run.spike_times[0]] == pytest.approx([1, 0])
    sampled = bl.simulate(integrate_and_fire, 5, method=method, dt=0.1)
    assert sampled["v"] == pytest.approx(2 - 2 * np.exp(-(sampled.t % math.log(2))), abs=1e-6)


@pytest.mark.parametrize(("u1", "count", "period"), [(-6, 10, 46.780696), (-7.3, 12, 47.670652)])
def test_a_reset_burster_has_its_known_periods(u1, count, period):
    cell = bl.Model(
        "v' = 0.5 + v^2 + u1\nu1' = -0.2*u2\nu2' = -0.05*(u2 - u1)",
        initial={"v": -2.5, "u1": u1, "u2": 0},
        spike=("v", 10),
        reset={"v": -1, "u1": "u1 + 0.4", "u2": "u2 + 0.6"},
    )
    bursts = bl.find_bursts(bl.simulate(cell, 1000, transient=700))
    assert set(bursts.spike_counts) == {count}
    assert bursts.periods == pytest.approx(period, abs=1e-6)


def test_an_exponential_upswing_reaches_its_reset():
    cell = bl.Model("v' = exp(v)", initial={"v": 0}, spike=("v", 45), reset={"v": "0"})
    assert bl.simulate(cell, 5.5).spike_times == pytest.approx([1, 2, 3, 4, 5], abs=1e-7)


def test_several_crossings_inside_one_step_are_all_found():
    # The solver is exact on a polynomial, so its steps grow far wider than these wiggles.
    cubic = bl.Model("x' = 3*(t - 1)^2 - 1e-4", initial={"x": -1 + 1e-4}, spike=("x", 0))
    run = bl.simulate(cubic, 3)
    assert run.spike_times == pytest.approx([0.99, 1.01], abs=1e-7)
    assert run.maxima.t == pytest.approx([1 - math.sqrt(1e-4 / 3)])
    assert np.sum(np.abs(run.t - 1) < 0.1) == 4  # the events, and no step's end


@every_method
def test_a_grazing_peak_counts(method):
    circle = bl.Model("x' = y\ny' = -x", initial={"x": 0, "y": 1}, spike=("x", 1 - 1e-5))
    assert len(bl.simulate(circle, 30, method=method).spike_times) == 5


@every_method
def test_brief_and_overlapping_pulses_deliver_their_whole_charge(method):
    tank = bl.Model("q' = I", {"I": 0}, {"q": 0})
    pulses = [bl.Pulse("I", 500, 2**-20, 2**20), bl.Pulse("I", 1, 2, 3), bl.Pulse("I", 2, 2, -1)]
    run = bl.simulate(tank, 1000, pulses=pulses, method=method, dt=0.5)
    assert run.final["q"] == pytest.approx(1 + 6 - 2, abs=1e-7)
    assert list(run["I"][[1, 3, 5, 7, 9]]) == [0, 3, 2, -1, 0]


def test_a_jump_late_in_time_is_crossed():
    ramp = bl.Model("x' = heav(t - 1e6)", initial={"x": 0})
    assert bl.simulate(ramp, 1e6 + 1).final["x"] == pytest.approx(1, abs=1e-7)


def test_a_continued_run_keeps_the_clock_and_the_spikes():
    cell, pulse = bl.models.leech(2009), bl.Pulse("I_app", 2.9, 0.3, -20)
    first = bl.simulate(cell, 3, pulses=pulse)
    second = bl.simulate(cell, 6, start=first, pulses=pulse)
    whole = bl.simulate(cell, 6, pulses=pulse)
    assert second.t[0] == 3
    assert [*first.spike_times, *second.spike_times] == pytest.approx(whole.spike_times, abs=1e-7)
    with pytest.raises(ValueError, match="clock runs on"):
        bl.simulate(cell, 2, start=first)
    with pytest.raises(ValueError, match="another model"):
        bl.simulate(bl.models.hindmarsh_rose(), 9, start=first)


def test_rest_has_no_extrema():
    run = bl.simulate(bl.models.leech(2009, V_shift=8), 100, transient=50)
    assert len(run.minima) == len(run.maxima) == len(run.spikes) == 0


@pytest.mark.parametrize("method", ["DOP853", "Radau"])
def test_a_blow_up_says_when_and_keeps_the_trace(method):
    with pytest.raises(bl.SimulationError, match=r"At t = 1 .*blew up.*Check") as caught:
        bl.simulate(bl.Model("x' = x^2", initial={"x": 1}), 2, method=method, rtol=1e-7)
    assert caught.value.time == pytest.approx(1)
    assert caught.value.run["x"][-1] > 1e6


@pytest.mark.parametrize(
    ("text", "reset", "message"),
    [
        ("x' = log(x - 1)", None, "t = 0 .*undefined"),
        ("x' = -1 + 0*sqrt(x)", None, "t = 0.5 .*undefined"),
        ("x' = -sign(x)", None, "stalled"),
        ("x' = 1", "2", "at or above its own threshold"),
        ("x' = 1", "1 - 1e-15", "without end"),
    ],
)
def test_breakdowns_are_named(text, reset, message):
    model = bl.Model(text, initial={"x": 0.5}, spike=("x", 1), reset=reset and {"x": reset})
    with pytest.raises(bl.SimulationError, match=message):
        bl.simulate(model, 100)


def test_a_stiff_model_stalls_and_the_remedy_works():
    stiff = bl.Model("x' = -1e9*(x - cos(t))", initial={"x": 0})
    with pytest.raises(bl.SimulationError, match=r"stalled.*method='Radau'"):
        bl.simulate(stiff, 10)
    assert bl.simulate(stiff, 10, method="Radau").final["x"] == pytest.approx(math.cos(10))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"t_end": -1}, "t_end must be positive"),
        ({"t_end": math.nan}, "t_end.*NaN"),
        ({"transient": -1}, "transient must not be negative"),
        ({"transient": 10}, "less than t_end"),
        ({"dt": 0}, "dt must be positive"),
        ({"dt": 1e-9}, "too large.*50,000,000"),
        ({"rtol": 1e-20}, "rtol must lie"),
        ({"method": "radau"}, "Did you mean 'Radau'"),
        ({"pulses": [(1, 2, 3)]}, "must be a Pulse"),
        ({"pulses": bl.Pulse("nu", 1, 1, 1)}, "Did you mean 'mu'"),
        ({"start": [1, 2]}, "with_initial"),
    ],
)
def test_bad_arguments_are_named(van_der_pol, arguments, message):
    with pytest.raises(ValueError, match=message):
        bl.simulate(van_der_pol, **{"t_end": 10, **arguments})


def test_a_trace_that_outgrows_the_limit_stops(van_der_pol, monkeypatch):
    monkeypatch.setattr("burstlib.solvers.problem.MAX_OUTPUT_NUMBERS", 100_000)
    with pytest.raises(ValueError, match="too large"):
        bl.simulate(van_der_pol, 1e6)


def test_a_run_is_read_only_and_shows_units_as_text():
    run = bl.simulate(bl.Model("x' = -x", initial={"x": 1}, units={"x": "<b>"}), 1)
    assert "&lt;b&gt;" in run._repr_html_()
    with pytest.raises(ValueError, match="read-only"):
        run["x"][0] = 2


def test_a_cell_that_rests_exactly_on_its_threshold_fires_only_when_pushed(integrate_and_fire):
    run = bl.simulate(integrate_and_fire.with_params(I=1), 1000, pulses=bl.Pulse("I", 500, 0.1, 1))
    assert run.spike_times == pytest.approx([500], abs=1e-6)
