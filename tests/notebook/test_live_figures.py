"""What the live figures read from Matplotlib's axes, and what they refuse."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from driving import output_of, setup_of
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

import burstlib as bl

SQUARE, UNIT = {"x": (-3, 3), "y": (-3, 3)}, {"x": (0, 1)}


def setup_from(*call, **options):
    return setup_of(output_of(*call, **options))


@pytest.fixture
def ax():
    return plt.figure().add_subplot(projection="3d")


def shapes_of(ax):
    return setup_from(bl.live_sketch, ax.figure)["spaces"][0]["shapes"]


def test_curves_keep_their_gaps_arrows_dashes_and_labels(ax):
    x = np.array([0, 1, 2, np.nan, 4, 5, 6])
    ax.plot(x, 0 * x, x, "--", color="red")
    bl.plots.arrows(ax, near=[(5.4, 0, 5.4)], reverse=True)
    bl.plots.label(ax, "$W^s$", near=(1, 0, 1))
    ax.plot([0, 1], [0, 1], [0, 1], gid="still")
    bl.plots.label(ax, "left out with its curve")
    first, second, text = shapes_of(ax)
    assert first["points"] == [[0, 0, 0], [1, 0, 1], [2, 0, 2]] and first["dashes"]
    assert (first["arrows"], second["arrows"], second["color"]) == ([], [-2], "#ff0000ff")
    assert text["lines"] == [[["W", True, ""], ["s", True, "^"]]]
    assert plt.get_fignums() == [], "or a notebook would show the figure twice"


def test_a_dense_curve_is_thinned_and_keeps_its_shape(ax):
    angle = np.linspace(0, 2 * np.pi, 50_000)
    ax.plot(np.cos(angle), np.sin(angle), angle == angle[1001])
    x, y, z = np.transpose(shapes_of(ax)[0]["points"])
    assert len(x) < 1500 and z.max() == 1
    assert np.hypot(x[1:] + x[:-1], y[1:] + y[:-1]) == pytest.approx(2, abs=2e-4)


def test_faces_keep_their_corners_in_space_and_their_colours(ax):
    faces = {
        "#ff0000ff": [(0, 0, 3), (1, 0, 2), (0, 1, 1)],
        "#0000ffff": [(0, 0, 0), (2, 0, 1), (2, 2, 5), (0, 2, 4)],
    }
    ax.add_collection3d(Poly3DCollection(list(faces.values()), facecolors=list(faces)))
    found = {x["color"]: [tuple(x["points"][k]) for k in x["faces"][0]] for x in shapes_of(ax)}
    assert found == faces


def test_a_fast_subsystems_cycle_and_manifolds_lie_in_their_slice():
    cell = bl.models.hindmarsh_rose().with_initial(z=1, x=1, y=-4)
    fast = cell.fast_subsystem()
    saddle = bl.find_equilibrium(fast.with_initial(x=-1, y=-8))
    show = [
        bl.find_cycle(fast, start=bl.simulate(fast, 200)),
        saddle,
        bl.stable_manifold(saddle, 2),
    ]
    shapes = setup_from(bl.live_space, cell, show=show, window=300)["shapes"]
    assert len(shapes) == 4 and {point[0] for x in shapes for point in x["points"]} == {1}


def test_the_still_cobweb_marks_fixed_points_and_not_a_jump_over_the_diagonal(monkeypatch):
    drawn = []
    monkeypatch.setattr("burstlib.notebook.live.cobweb.still_picture", drawn.append)
    rule = bl.Map("x' = if(x < 0.3, 0.1 + x/2, if(x < 0.6, x + 0.002, 2*x - 0.8))", {}, {"x": 0})
    output_of(bl.live_cobweb, rule, UNIT)
    marks = [x for x in drawn[0].axes[0].lines if x.get_marker() == "o" and x.get_color() == "k"]
    assert [mark.get_xdata()[0] for mark in marks] == pytest.approx([0.2, 0.8])
    assert [mark.get_markerfacecolor() for mark in marks] == ["black", "white"]


def test_what_cannot_turn_is_refused_with_a_remedy_that_works(ax):
    dots = ax.scatter([0], [0], [0])
    with pytest.raises(ValueError, match=r"Path3DCollection.*gid='still'"):
        shapes_of(ax)
    dots.set_gid("still")
    assert shapes_of(ax) == []
    ax.plot(*np.random.default_rng(0).random((3, 300_000)))
    with pytest.raises(ValueError, match="300,000 points"):
        shapes_of(ax)


def test_a_cross_is_two_strokes_and_a_rolled_view_is_refused(ax):
    (line,) = ax.plot([0, 1], [0, 1], [0, 1], "x")
    assert [len(stroke) for stroke in shapes_of(ax)[0]["outlines"]] == [2, 2]
    ax.view_init(roll=40)
    with pytest.raises(ValueError, match="upright"):
        shapes_of(ax)
    line.set_markevery(2)
    with pytest.raises(ValueError, match="markevery"):
        shapes_of(ax)


def test_limits_only_widen_the_box(lorenz):
    limits = {"y": (-500, 0), "z": (0, 1)}
    setup = setup_from(
        bl.live_space, lorenz.with_params(rho=28).with_initial(x=1), limits=limits, window=5
    )
    (low, high), (_, top), _ = (axis["limits"] for axis in setup["plane"])
    assert low == -500 and high > 10 and top > 30


def test_a_charts_window_suits_its_firing_cells(integrate_and_fire):
    grid = bl.sweep(
        integrate_and_fire.with_params(I=0), 200, over={"I": [0, 1.01], "v_r": [0, 1e-3]}
    )
    assert setup_from(bl.live_chart, grid)["window"] == pytest.approx(12 * np.log(101), rel=0.05)


def test_bad_spaces(lorenz, van_der_pol, ax):
    for model, options, words in [
        (van_der_pol, {}, "fewer than three variables"),
        (lorenz, {"names": "xyz"}, "three names"),
        (lorenz, {"names": ["x", "y", "q"]}, "unknown name"),
        (lorenz, {"show": [3]}, "show takes results"),
        (lorenz, {"ax": ax}, "also give names"),
        (lorenz, {"names": list("xyz"), "ax": plt.subplots()[1]}, "3D axes"),
        (lorenz, {"names": list("xyz"), "ax": ax, "show": bl.simulate(lorenz, 1)}, "not both"),
        (lorenz, {"windw": 3}, "Did you mean 'window'"),
        (bl.models.sawtooth_map(), {}, "is a Map"),
    ]:
        with pytest.raises(ValueError, match=words):
            bl.live_space(model, **options)
    for figure, words in [(ax, "must be a Figure"), (plt.subplots()[0], "no 3D axes")]:
        with pytest.raises(ValueError, match=words):
            bl.live_sketch(figure)


def test_bad_planes(van_der_pol, bautin):
    branch = bl.continue_equilibria(bautin, "mu", (-1, 1))
    damped = bl.Model("x' = a - x\ny' = -b*y", {"a": 0, "b": 1}, {"x": 0, "y": 0})
    in_a, in_b = (
        bl.continue_equilibria(damped, name, (-0.5 + k, 2)) for k, name in enumerate("ab")
    )
    for model, options, words in [
        (van_der_pol, {"diagram": branch}, "other equations"),
        (van_der_pol, {"diagram": bl.simulate(van_der_pol, 1)}, "not a Run"),
        (van_der_pol, {"starts": [(0, 1)] * 7}, "may hold 6"),
        (van_der_pol, {"sliders": {"x": (0, 1)}}, "Unknown parameter"),
        (damped, {"diagram": [in_a, in_b]}, "the same parameter"),
        (damped.with_params(b=2), {"diagram": in_a}, "has b = 1"),
        (damped.with_params(a=3), {"diagram": in_a}, "outside its slider's range"),
    ]:
        with pytest.raises(ValueError, match=words):
            bl.live_plane(model, SQUARE, **options)


def test_bad_cobwebs(van_der_pol):
    half, section = (
        bl.Map("x' = x/2", initial={"x": 1}),
        bl.ReturnMap(bl.models.hindmarsh_rose(), "x"),
    )
    z = {"z": (0.7, 1)}
    for rule, window, options, words in [
        (np.cos, UNIT, {}, "Write a formula as text"),
        (van_der_pol, UNIT, {}, "takes a Map"),
        (half, None, {}, "range of one variable"),
        (half, {"y": (0, 1)}, {}, "Unknown variable"),
        (half, UNIT, {"start": 2}, "lie in the window"),
        (half, UNIT, {"steps": 10**6}, "at most"),
        (half, UNIT, {"curve": np.cos}, "leave it out"),
        (bl.Map("x' = t", initial={"x": 1}), UNIT, {}, "depends on t"),
        (bl.Map("x' = y\ny' = x", initial={"x": 1, "y": 0}), UNIT, {}, "one variable"),
        (section, z, {}, "Give curve"),
        (section, z, {"curve": np.cos}, r"a row \(x, y, z\)"),
        (section, z, {"curve": lambda z: section.on_section(y=z, z=2 * z)}, "values of z"),
        (bl.ReturnMap(van_der_pol, "y", backward=True), UNIT, {}, "forward"),
    ]:
        with pytest.raises(ValueError, match=words):
            bl.live_cobweb(rule, window, **options)


def test_bad_charts(van_der_pol, integrate_and_fire):
    def swept(**over):
        return bl.sweep(integrate_and_fire, 1, over=over)

    good = swept(I=[2, 3], v_r=[-2, -1])
    for chart, options, words in [
        (swept(I=[2, 3]), {}, "two parameters"),
        (bl.largest_lyapunov(van_der_pol, 10), {}, "two parameters"),
        (swept(I=[2, 3], v=[0, 0.5]), {}, "'v' is not one"),
        (swept(I=[2, 4, 3], v_r=[-2, -1]), {}, "in order"),
        (good, {"start": {"threshold": 2}}, "Unknown parameter in start"),
        (good, {"start": {"I": 1000}}, "must lie on the chart"),
        (good, {"sliders": {}}, "Unknown option"),
        (good, {"ax": plt.subplots()[1]}, "must show I itself"),
    ]:
        with pytest.raises(ValueError, match=words):
            bl.live_chart(chart, **options)
