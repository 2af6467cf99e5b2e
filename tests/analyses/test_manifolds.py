import numpy as np
import pytest

import burstlib as bl

# Its unstable manifold is the parabola v = u^2/3, and its stable manifold is u = 0.
SADDLE = "u' = 0.2*u\nv' = 0.2*(u^2 - v)"


def test_a_saddle_of_a_flow():
    saddle = bl.find_equilibrium(bl.Model(SADDLE, initial={"u": 0.1, "v": 0.1}))
    assert saddle.kind == "saddle"
    right, left = bl.unstable_manifold(saddle, 100, within={"u": (-1, 2)})
    for half in (right, left):
        assert half["v"] == pytest.approx(half["u"] ** 2 / 3, abs=1e-10)
    assert 1.9 < right["u"].max() <= 2 and -1 <= left["u"].min() < -0.9
    up, down = bl.stable_manifold(saddle, 70)
    assert up["v"][-1] == pytest.approx(-down["v"][-1]) == pytest.approx(1e-6 * np.exp(14))
    assert np.abs(up["u"]).max() < 1e-12


def test_a_fixed_point_of_a_return_map():
    # The same saddle with v played by the distance from a circle, which supplies the clock.
    text = "r = sqrt(x^2 + y^2)\ng = 0.2*(u^2 - (r - 1))/r\nx' = g*x - y\ny' = g*y + x\nu' = 0.2*u"
    model = bl.Model(text, initial={"x": 1, "y": 0, "u": 0})
    saddle = bl.ReturnMap(model, "y").fixed_point([1, 0, 0])
    assert saddle.multipliers == pytest.approx(np.exp([0.4 * np.pi, -0.4 * np.pi]))
    for half in bl.unstable_manifold(saddle, 16, within={"u": (-1, 1)}):
        assert half["r - 1"] == pytest.approx(half["u^2/3"], abs=1e-8)
        assert np.abs(half["u"]).max() > 0.98 and np.abs(np.diff(half["u"])).max() < 0.02
    outer, inner = bl.stable_manifold(saddle, 14, within={"x": (0.5, 2)})
    assert outer["x"].max() > 1.98 and inner["x"].min() < 0.52
    assert np.abs(outer["u"]).max() < 1e-9


def test_a_negative_multiplier_keeps_each_half_on_its_own_side():
    cell = bl.models.leech(2009, V_shift=-24)
    section = bl.ReturnMap(cell, "V'")
    saddle = section.fixed_point(section.on_section(V=-40.0685, m=0.2474162))
    assert saddle.multipliers[0] == pytest.approx(-24.08, abs=0.01)
    halves = bl.unstable_manifold(saddle, 2)
    assert sorted(tuple(np.unique(np.sign(h["V"][1:] - saddle["V"]))) for h in halves) == [
        (-1,),
        (1,),
    ]


def test_a_manifold_of_two_dimensions_is_refused(lorenz):
    with pytest.raises(ValueError, match="has 2 dimensions"):
        bl.stable_manifold(bl.find_equilibrium(lorenz.with_params(rho=28)), 1)
