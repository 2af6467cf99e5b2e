import numpy as np
import pytest

import burstlib as bl


def test_a_problem_that_averages_by_hand():
    # The fast cycle is a circle of radius sqrt(z), so x^2 averages to z/2.
    text = "x' = (z - x^2 - y^2)*x - y\ny' = (z - x^2 - y^2)*y + x\nz' = 0.01*(3 - x^2 - z)"
    model = bl.Model(text, initial={"x": 1, "y": 0, "z": 1}, slow=["z"])
    fast = model.fast_subsystem()
    averaged = bl.average(
        model, bl.continue_cycles(fast, "z", (0.5, 3), start=bl.simulate(fast, 30))
    )
    assert averaged.rates == pytest.approx(0.01 * (3 - 1.5 * averaged.values), abs=1e-10)
    assert averaged.nullcline == pytest.approx(3 - averaged.values / 2)
    (zero,) = averaged.zeros
    assert (zero.value, zero.slope, zero.stable) == (pytest.approx(2), pytest.approx(-0.015), True)


@pytest.mark.parametrize(
    ("shift", "values", "stable"),
    [(-25.98, [], []), (-27, [0.114799, 0.210275], [True, False])],
)
def test_leech_zeros(leech_fast_cycles, shift, values, stable):
    *zeros, last = bl.average(bl.models.leech(V_shift=shift), leech_fast_cycles).zeros
    assert [zero.value for zero in zeros] == pytest.approx(values, abs=1e-6)
    assert [zero.stable for zero in zeros] == stable
    assert last.value == pytest.approx(0.30305, abs=3e-5)


def test_the_nullcline_of_a_gate_is_its_mean_target(leech_fast_cycles):
    nullcline = bl.average(bl.models.leech(), leech_fast_cycles).nullcline
    np.testing.assert_allclose(nullcline, leech_fast_cycles.mean("m_inf"), atol=1e-9)


def test_cycles_of_other_equations_are_refused(leech_fast_cycles):
    with pytest.raises(ValueError, match="another value of 'g_Na'"):
        bl.average(bl.models.leech(g_Na=100), leech_fast_cycles)
    with pytest.raises(ValueError, match="fast_subsystem"):
        bl.average(bl.models.hindmarsh_rose(), leech_fast_cycles)
