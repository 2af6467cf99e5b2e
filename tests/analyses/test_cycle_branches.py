import math

import numpy as np
import pytest

import burstlib as bl


def special(branch):
    assert all(point.converged and point.precision < 1e-6 for point in branch.special)
    return [(point.kind, point.value) for point in branch.special]


def exactly(*points, within=1e-6):
    return [(kind, pytest.approx(value, abs=within)) for kind, value in points]


def from_hopfs(model, parameter, bounds, **options):
    points = bl.continue_equilibria(model, parameter, bounds).special
    hopfs = [point for point in points if point.kind == "hopf"]
    return [bl.continue_cycles(model, parameter, bounds, start=h, **options) for h in hopfs]


def test_bautin(bautin):
    (hopf,) = bl.continue_equilibria(bautin, "mu", (-1, 1)).special
    assert (hopf.value, hopf.lyapunov_coefficient) == pytest.approx((0, 2), abs=1e-9)
    branch = bl.continue_cycles(bautin, "mu", (-1, 1), start=hopf)
    assert special(branch) == exactly(("fold", -0.25))
    R = branch.mean("R")
    assert branch.values == pytest.approx(R**2 - R, abs=1e-8)
    assert branch.multipliers[:, 0] == pytest.approx(np.exp(4 * np.pi * (R - 2 * R**2)), abs=1e-7)
    assert branch.periods == pytest.approx(2 * np.pi)
    assert branch.maximum("x") == pytest.approx(np.sqrt(R))
    assert [cycle.stable for cycle in branch.at(-0.1)] == [False, True]


def test_from_a_run_the_branch_goes_both_ways_and_ends_at_the_hopf_point(bautin):
    model = bautin.with_params(mu=0.5).with_initial(x=1)
    branch = bl.continue_cycles(model, "mu", (-1, 1), start=bl.simulate(model, 30))
    assert [end[:2] for end in branch.ends] == exactly(("hopf", 0), ("range", 1))


def test_lorenz_cycles_end_in_a_homoclinic_loop(lorenz):
    (branch,) = from_hopfs(lorenz.with_params(rho=20).with_state([7, 7, 19]), "rho", (10, 30))
    assert special(branch) == exactly(("homoclinic", 13.926557))
    assert not branch.stable.any()


def test_hindmarsh_rose_fast_cycles():
    long, short = from_hopfs(bl.models.hindmarsh_rose().fast_subsystem(), "z", (-15, 5))
    assert special(long) + special(short) == exactly(
        ("homoclinic", 1.085600882), ("homoclinic", 1.816146960)
    )
    periods = [cycle.period for cycle in long.at(0) + long.at(1)]
    assert periods == pytest.approx([6.20445, 18.6348], rel=1e-6)
    assert long.stable.all()


def test_the_leech_fold_beside_the_homoclinic_is_resolved(leech_fast_cycles):
    expected = exactly(("fold", 0.303091515), ("homoclinic", 0.303091515), within=1e-9)
    assert special(leech_fast_cycles) == expected
    assert leech_fast_cycles.special[0].solution.period == pytest.approx(0.578, abs=5e-4)


def test_the_full_leech_model_through_folds_and_large_multipliers():
    cell = bl.models.leech(2009, V_shift=-24).with_state([-31, 0.136, 0.0835])
    branch = bl.continue_cycles(cell, "V_shift", (-27, 3), start=bl.simulate(cell, 10))
    found = [point for point in special(branch) if point[0] != "period_doubling"]
    assert found == exactly(
        ("fold", -23.40335), ("fold", -26.00322), ("homoclinic", 2.51752), within=5e-6
    )
    leading = [cycle.multipliers[0] for cycle in branch.at(-24)]
    assert leading == pytest.approx([0.8670, 1.1106, -24.08], rel=3e-4)


def test_a_whole_burst_is_born_in_a_fold_and_doubles_its_period():
    cell = bl.models.leech(2009)
    branch = bl.continue_cycles(
        cell, "V_shift", (-23.3, -22.5), start=bl.simulate(cell, 30), max_points=150
    )
    assert special(branch) == exactly(
        ("period_doubling", -23.2608), ("fold", -22.7372), within=5e-5
    )
    assert branch.ends[1].kind == "max_points"


def test_period_doubling_in_hindmarsh_rose():
    cell = bl.models.hindmarsh_rose(x0=-0.9)
    branch = bl.continue_cycles(cell, "x0", (-1.02, -0.8), start=bl.simulate(cell, 3000))
    assert special(branch) == exactly(("period_doubling", -1.00882867))


CIRCLE = "R = x^2 + y^2\nx' = (size - R)*x - turn*y\ny' = (size - R)*y + turn*x\n"


def around_a_circle(text, bounds, p, extra=(), **options):
    model = bl.Model(CIRCLE + text, {"p": p}, {"x": 1, "y": 0, **dict.fromkeys(extra, 0)})
    return bl.continue_cycles(model, "p", bounds, start=bl.simulate(model, 60), **options)


def test_a_torus_and_a_branch_point():
    text = (
        "size = 1\nturn = 1\nu' = (p - 0.2)*u - 0.3*v\nv' = 0.3*u + (p - 0.2)*v\nw' = (p - 0.5)*w"
    )
    branch = around_a_circle(text, (-1, 1), -0.5, extra="uvw")
    assert special(branch) == exactly(("torus", 0.2), ("branch", 0.5))


def test_a_saddle_node_on_the_circle():
    branch = around_a_circle("size = 1\nturn = p - x", (0, 3), 2)
    assert special(branch) == exactly(("snic", 1))
    assert branch.periods == pytest.approx(2 * math.pi / np.sqrt(branch.values**2 - 1), rel=1e-4)
    assert (
        around_a_circle("size = 1\nturn = p - x", (0, 3), 2, max_period=20).ends[0].kind
        == "max_period"
    )


def test_a_bottleneck_that_never_closes_is_no_saddle_node():
    # The period grows as it would before a saddle-node at p = 1, but the turning never stops.
    text = "size = 1\nturn = sqrt((p - 1)^2 + 1e-16) + 1 - x/sqrt(x^2 + y^2)"
    branch = around_a_circle(text, (0, 3), 2, max_period=2e4)
    assert not branch.special
    assert branch.ends[0].kind == "max_period"


def test_a_closed_branch_is_walked_once():
    text = "growth = 0.25 - p^2 - (x^2 + y^2 - 1)^2\nx' = growth*x - y\ny' = growth*y + x"
    model = bl.Model(text, {"p": 0.1}, {"x": 1.2, "y": 0})
    branch = bl.continue_cycles(model, "p", (-1, 1), start=bl.simulate(model, 40))
    assert special(branch) == exactly(("fold", 0.5), ("fold", -0.5))
    assert branch.ends[0].kind == "closed"


def test_refusals(bautin, lorenz):
    (hopf,) = bl.continue_equilibria(bautin, "mu", (-1, 1)).special
    (crossing,) = bl.continue_equilibria(lorenz, "rho", (0, 2)).special
    with pytest.raises(ValueError, match="not a branch point"):
        bl.continue_cycles(lorenz, "rho", (0, 2), start=crossing)
    with pytest.raises(ValueError, match="outside the range"):
        bl.continue_cycles(bautin, "mu", (1, 2), start=hopf)
    with pytest.raises(ValueError, match="another model"):
        bl.continue_cycles(lorenz, "rho", (0, 2), start=hopf)


@pytest.mark.parametrize("x", [0.01, 1e-4])
def test_a_tiny_initial_state_does_not_set_the_size_of_the_cycles(x):
    model = bl.Model("x' = y\ny' = (p - x^2)*y - x", {"p": -0.5}, {"x": x, "y": 0})
    (branch,) = from_hopfs(model, "p", (-1, 1))
    assert branch.stable.all() and branch.special == ()
    assert branch.periods[-1] == pytest.approx(6.66328685932313)


@pytest.mark.parametrize("size", [1e-9, 1e7])
def test_variables_of_very_different_size(size):
    def last_period(s):
        text = "X = x/s\nx' = s*(1 - (b + 1)*X + X^2*y)\ny' = b*X - X^2*y"
        return from_hopfs(bl.Model(text, {"b": 1, "s": s}, {"x": s, "y": 1}), "b", (1, 4))[
            0
        ].periods[-1]

    assert last_period(size) == pytest.approx(last_period(1))


def test_a_restart_from_a_fold_goes_both_ways(bautin):
    (branch,) = from_hopfs(bautin, "mu", (-1, 1))
    again = bl.continue_cycles(bautin, "mu", (-1, 1), start=branch.special[0])
    assert sorted(end.kind for end in again.ends) == ["hopf", "range"]


def test_the_tonic_branch_ends_in_small_slow_cycles_on_a_stiff_manifold():
    cell = bl.models.hindmarsh_rose(x0=-0.8, eps=0.02)
    branch = bl.continue_cycles(cell, "x0", (-1.6, -0.7), start=bl.simulate(cell, 3000))
    assert [branch.ends[0][:2]] == exactly(("hopf", -1.450741))


@pytest.mark.parametrize("step", [0.07, 0.08, 0.12])
def test_a_long_step_does_not_hop_to_a_branch_that_passes_close_by(step):
    cell = bl.models.hindmarsh_rose(x0=-0.8, eps=0.0121)
    cycles = bl.continue_cycles(cell, "x0", (-1.6, -0.7), start=bl.simulate(cell, 2000), step=step)
    assert cycles.ends[0].kind == "hopf"
    assert "branch" not in [point.kind for point in cycles.special]


def test_a_branch_leaves_a_first_cycle_whose_mesh_had_to_change():
    """Hindmarsh and Rose's fast subsystem, in x and its rate."""
    model = bl.Model(
        "x' = v\nv' = -(3*x^2 - 6*x + 1)*v - (x^3 + 2*x^2 + z - 2)", {"z": 1}, {"x": 0.4, "v": 0}
    )
    same = bl.models.hindmarsh_rose().with_initial(x=0.4, y=-3, z=1).fast_subsystem()
    ours, theirs = (
        bl.continue_cycles(x, "z", (0.6, 2.1), start=bl.simulate(x, 100)) for x in (model, same)
    )
    assert sorted(end.kind for end in ours.ends) == ["homoclinic", "range"]
    loop = theirs.bifurcation("homoclinic").value
    assert ours.bifurcation("homoclinic").value == pytest.approx(loop, abs=1e-6)
