import math
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import burstlib as bl

LOGISTIC = bl.Map("x' = r*x*(1 - x)", {"r": 4}, {"x": 0.3})
HENON = bl.Map("x' = 1 - 1.4*x^2 + y\ny' = 0.3*x", initial={"x": 0, "y": 0})
TENT = bl.Map("x' = if(x < 0.5, k*x, k*(1 - x))", {"k": 1.7}, {"x": 0.3})


def test_an_orbit_is_the_plain_loop():
    expected = [0.3]
    for _ in range(50):
        expected.append(4 * expected[-1] * (1 - expected[-1]))
    assert bl.iterate(LOGISTIC, 50)["x"].tolist() == expected
    late = bl.iterate(pickle.loads(pickle.dumps(LOGISTIC)), 50, transient=48)
    assert (late.t.tolist(), late["x"].tolist()) == ([48, 49, 50], expected[48:])
    assert bl.iterate(bl.Map("x' = x + t", initial={"x": 0}), 4)["x"].tolist() == [0, 0, 1, 3, 6]


@pytest.mark.parametrize(("text", "step"), [("x' = 10*x", 7), ("x' = sqrt(x - 1) + 0.5", 2)])
def test_an_escape_is_reported_and_leaves_no_nan(text, step):
    model = bl.Map(text, initial={"x": 1})
    orbit = bl.iterate(model, 100)
    assert (orbit.escaped, orbit.escaped_at, len(orbit)) == (True, step, step)
    assert np.isfinite(orbit.states).all()
    with pytest.raises(bl.SimulationError, match="escaped at step"):
        bl.largest_lyapunov(model, 1000)


@pytest.mark.parametrize(
    ("model", "expected"), [(LOGISTIC, math.log(2)), (TENT, math.log(1.7)), (HENON, 0.4192)]
)
def test_known_exponents(model, expected):
    found = bl.largest_lyapunov(model, 1_000_000, transient=100)
    assert found.error < 1e-3
    assert found.value == pytest.approx(expected, abs=4 * found.error + 1e-4)


def test_periodic_points_of_the_logistic_map_and_of_henon():
    for period, count in [(1, 2), (2, 1), (3, 2), (4, 3), (6, 9)]:
        orbits = bl.periodic_points(LOGISTIC, period, starts=np.linspace(0, 1, 3000))
        assert len(orbits) == count
        assert abs(orbits[-1].multipliers[0]) == pytest.approx(2**period)
    (fixed,) = bl.periodic_points(HENON, 1, starts=[0.6, 0.2])
    x = (math.sqrt(0.49 + 5.6) - 0.7) / 2.8
    assert fixed["x"] == pytest.approx([x]) and not fixed.stable
    assert [fixed.multipliers.sum(), fixed.multipliers.prod()] == pytest.approx([-2.8 * x, -0.3])
    assert bl.periodic_points(bl.Map("x' = x + 1", initial={"x": 0}), 1) == []


def test_a_sweep_finds_periods_exponents_and_escapes():
    grid = bl.sweep_map(
        LOGISTIC, 20_000, over={"r": [2, 2.5, 3.2, 3.83, 4, 5], "x": [0.2, 0.3]}, transient=2000
    )
    assert grid.period[:, 0].tolist() == [1, 1, 2, 3, 0, 0]
    assert grid.escaped[:, 1].tolist() == [False] * 5 + [True]
    assert grid.exponent[[1, 4], 0].tolist() == pytest.approx([-math.log(2), math.log(2)], abs=1e-3)
    assert grid.exponent[0, 0] < -30 and grid.exponent[5, 0] is np.ma.masked


def test_an_orbit_diagram_from_many_starts_shows_mirror_orbits_and_escapes():
    model, over = bl.models.belykh_map(), {"alpha": [1, 2.1, 6]}
    diagram = bl.orbit_diagram(model, 5000, over=over, starts=[(0.3, 0), (-0.3, 0)], keep=10)
    assert diagram.distinct().tolist() == [2, 4, 0]
    assert (diagram.escaped.tolist(), diagram.status[2]) == ([0, 0, 2], "escaped")
    ax = Figure().subplots()
    bl.plots.orbit_diagram(ax, diagram)
    assert all(np.isfinite(line.get_xydata()).all() for line in ax.lines)
    assert (ax.lines[1].get_label(), list(ax.lines[1].get_xdata())) == ("escaped", [6])


def test_basins_of_fixed_points_with_escape():
    model = bl.Map("x' = 1.5*x - 0.5*x^3\ny' = y/2", initial={"x": 0, "y": 0})
    basins = bl.find_basins(model, 200, over={"x": [-3, -1.5, -0.1, 0.1, 1.5, 1.9, 3], "y": [0, 1]})
    assert basins.labels[:, 0].tolist() == [-1, 0, 0, 1, 1, 0, -1]
    assert [(a.period, a["x"][0]) for a in basins.attractors] == [(1, -1), (1, 1)]
    ax = Figure().subplots()
    bl.plots.basins(ax, basins)
    assert "escaped" in ax.get_legend_handles_labels()[1]


def test_two_chaotic_attractors_are_told_apart():
    model = bl.Map("x' = 2.5*x - x^3", initial={"x": 0})
    x = np.linspace(-1.5, 1.5, 400)
    basins = bl.find_basins(model, 500, over={"x": x})
    assert [attractor.period for attractor in basins.attractors] == [0, 0]
    np.testing.assert_array_equal(basins.labels, x > 0)


def test_maps_and_flows_are_not_mistaken_for_each_other(van_der_pol):
    for call in (
        bl.simulate,
        lambda m, t: bl.sweep(m, t, over={"r": [1]}),
        lambda m, _: bl.find_equilibrium(m),
    ):
        with pytest.raises(ValueError, match="is a Map"):
            call(LOGISTIC, 10)
    with pytest.raises(ValueError, match="must be a Map"):
        bl.iterate(van_der_pol, 10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bl.iterate(LOGISTIC, 2.5), "steps must be a whole number"),
        (lambda: bl.iterate(LOGISTIC, 5, transient=5), "transient"),
        (lambda: bl.iterate(LOGISTIC, 10**9), "too large"),
        (lambda: bl.iterate(LOGISTIC, 5, escape=0), "escape must be positive"),
        (lambda: bl.periodic_points(HENON, 0), "period must be"),
        (lambda: bl.periodic_points(HENON, 1, starts=[1, 2, 3]), "a value for x, y"),
        (lambda: bl.find_basins(LOGISTIC, 5, over={"r": [1]}), "variable in over"),
        (lambda: bl.Map("x' = x", initial={"x": 0}, spike=("x", 1)), "takes no"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_overshooting_approach_is_not_a_doubled_period():
    assert bl.iterate(LOGISTIC.with_params(r=2.99), 1200).period == 1


def test_repellers_and_slow_transients_are_not_attractors():
    over = {"x": np.linspace(0, 1, 101)}
    basins = bl.find_basins(LOGISTIC.with_params(r=3.2), 500, over=over)
    assert ([a.period for a in basins.attractors], basins.labels[[0, -1]].tolist()) == (
        [2],
        [-2, -2],
    )
    assert (
        bl.find_basins(LOGISTIC.with_params(r=2.9999), 500, over={"x": [0.2, 0.3]}).attractors == ()
    )


def test_a_bifurcation_point_is_one_orbit():
    assert bl.periodic_points(LOGISTIC.with_params(r=3), 2, starts=np.linspace(0, 1, 50)) == []
    assert len(bl.periodic_points(LOGISTIC.with_params(r=1), 1, starts=np.linspace(-1, 1, 50))) == 1


def test_an_infinite_slope_is_not_an_escape_and_time_is_refused():
    root = bl.Map("x' = sqrt(x)", initial={"x": 0})
    grid = bl.sweep_map(root, 100, over={"x": [0, 4]})
    assert (grid.escaped.tolist(), grid.exponent.mask.tolist()) == ([False] * 2, [True, False])
    with pytest.raises(ValueError, match="infinite slope"):
        bl.largest_lyapunov(root, 1000)
    with pytest.raises(ValueError, match="without t"):
        bl.sweep_map(bl.Map("x' = t", initial={"x": 0}), 9, over={"x": [0]})
