"""The cobweb in Chromium, against `iterate`, `ReturnMap` and `onto_map`."""

import numpy as np
import pytest
from driving import Cobweb, output_of

import burstlib as bl

UNIT = {"x": (0, 1)}


@pytest.fixture
def show(paused):
    return lambda *arguments, **options: Cobweb(
        paused(output_of(bl.live_cobweb, *arguments, **options))
    )


def of(formula, **params):
    return bl.Map(f"x' = {formula}", params, {"x": 0.3})


def test_the_logistic_map_doubles_as_iterate_says(show):
    logistic = of("r*x*(1 - x)", r=2.8)
    web = show(logistic, UNIT, sliders={"r": (2, 4)})
    for r, period in [(2.8, 1), (3.2, 2), (3.5, 4), (3.83, 3), (3.9, 0)]:
        web.slide(r)
        orbit = web.start_at(0.8, 0.2)
        model = logistic.with_params(r=r).with_initial(x=orbit[0])
        assert orbit[0] == pytest.approx(0.2, abs=0.005)
        assert orbit[:20] == pytest.approx(bl.iterate(model, 19)["x"], abs=1e-9)
        assert web.period == period == (bl.iterate(model, 3000, transient=2000).period or 0)
        origin, inner = web.fixed_points
        assert (origin["x"], inner["x"], inner["slope"]) == pytest.approx((0, 1 - 1 / r, 2 - r))
        assert inner["stable"] == (period == 1) and not origin["stable"]
    assert web.headline.startswith("No period found")
    web.keys("Cobweb", "ArrowRight")
    assert web.orbit[0] - orbit[0] == pytest.approx(0.005)


@pytest.mark.parametrize("r", [2.99, 2.998, 3])
def test_a_swing_that_dies_slowly_is_not_period_two(show, r):
    assert show(of("r*x*(1 - x)", r=r), UNIT).period in (0, 1)


@pytest.mark.parametrize("r", [4.2, 4.6, 5])
def test_a_chaotic_orbit_that_lingers_near_a_point_has_not_settled(show, r):
    ricker = of("x*exp(r*(1 - x))", r=r)
    assert bl.largest_lyapunov(ricker, 5000).value > 0.1
    assert show(ricker, {"x": (0, 12)}).period == 0


@pytest.mark.parametrize(
    ("formula", "headline", "detail"),
    [
        ("mod(2*x, 1)", "Lands on the fixed point 0, which is unstable", "fixed point: 2"),
        ("0.8*x*(1 - x)", "Settles on the fixed point 0", "fixed point: 0.8"),
        ("x", "Settles on the fixed point 0.3", "a whole interval of fixed points"),
    ],
)
def test_the_readout_in_borderline_cases(show, formula, headline, detail):
    web = show(of(formula), UNIT)
    assert web.headline == headline and web.detail.endswith(detail)


def test_a_tiny_unit_joins_the_label(paused):
    note = "texts = []; CanvasRenderingContext2D.prototype.fillText = (text) => texts.push(text)"
    web = Cobweb(paused(output_of(bl.live_cobweb, of("x/2"), {"x": (0, 4e-10)}), before=note))
    assert {"4", " / 10", "−10"} <= set(web.page.evaluate("texts"))


def test_a_slow_drift_is_no_fixed_point(show):
    assert show(of("x + 1e-7"), UNIT).period == 0
    assert show(of("0.5 + 1.01*(x - 0.5)"), UNIT, start=0.50001).period == 0


def test_a_jump_over_the_diagonal_is_no_fixed_point_and_a_corner_has_no_slope(show):
    for height in (0.4, 0.004):
        web = show(of("0.5003 + if(x > 0.5003, -h, h)", h=height), UNIT)
        assert web.fixed_points == [] and web.period == 2
    web = show(of("0.5 + if(x > 0.5, 1.5, -0.5)*(x - 0.5)"), UNIT)
    assert [point["stable"] for point in web.fixed_points] == [False] and "corner" in web.detail


def test_two_fixed_points_about_to_collide_are_both_found(show):
    web = show(of("x + abs(x - 0.6011) - 0.0002"), UNIT)
    assert [point["x"] for point in web.fixed_points] == pytest.approx([0.6009, 0.6013])


def test_an_orbit_that_ends_says_why(show):
    web = show(of("a*x^2", a=1), UNIT, sliders={"a": (0, 9)})
    web.slide(9)
    assert web.status == "The orbit blew up."
    web = show(of("sqrt(x) - 0.6"), UNIT)
    assert web.headline == "Ends after 1 step" and "not defined at −0.05228" in web.status


def test_an_onto_map_is_solved_anew_at_each_shift(show):
    cell = bl.models.leech(2009, V_shift=-26)
    tonic = bl.simulate(cell.with_initial(V=-31, m=0.1, h=0.08), 20)
    cycles = bl.continue_cycles(cell, "V_shift", (-26.5, 0), start=tonic)
    f = bl.onto_map(cell.with_params(V_shift=-23), cycles)
    web = show(f, sliders={"V_shift": (-25, -20), "I_app": (-1, 1)})
    for shift, current, period in [(-23, 0, 5), (-21, 0, 3), (-24, 0, 8), (-21, 0.5, 3)]:
        web.slide(shift)
        web.slide(current, slider=1)
        g, (x, y) = f.with_params(V_shift=shift, I_app=current), web.graph
        assert np.max(np.abs(g(x) - y) / np.hypot(1, g.slope(x))) < 2e-3
        assert [point["x"] for point in web.fixed_points] == pytest.approx(g.fixed_points, abs=5e-3)
        assert web.period == period


def test_a_return_map_through_resets_keeps_three_rhythms(show):
    section = bl.ReturnMap(bl.models.circle_circle(), "u2", direction=-1)

    def at_rest(depth):
        return np.column_stack([-np.sqrt(depth - 0.5), -depth, 0 * depth])

    web = show(section, {"-u1": (5, 8)}, curve=at_rest)
    ends = set()
    for start in (5.5, 6.6, 7.7):
        orbit = web.start_at(start)[:10]
        assert orbit[1:] == pytest.approx(-section(at_rest(orbit[:-1]))["u1"], abs=1e-4)
        ends.add(section(at_rest(orbit[-1:])).resets[0])
    assert ends == {10, 11, 12}


def test_a_plane_flow_needs_no_curve_even_if_its_threshold_is_the_section(show):
    cell = bl.Model(
        "v' = I + v^2 - w\nw' = -w/3",
        {"I": 2},
        {"v": 0, "w": 0},
        spike=("v", 5),
        reset={"v": "-1", "w": "w + 1"},
    )
    web = show(bl.ReturnMap(cell, "v", 5), {"w": (0, 3)}, sliders={"I": (1, 4)})
    web.slide(3)
    section, (w, images) = bl.ReturnMap(cell.with_params(I=3), "v", 5), web.graph
    assert images == pytest.approx(section(section.on_section(w=w))["w"], abs=1e-6)
    settled = bl.simulate(cell.with_params(I=3), 100).spikes["w"][-1]
    assert web.period == 1 and web.orbit[-1] == pytest.approx(settled, abs=1e-5)
