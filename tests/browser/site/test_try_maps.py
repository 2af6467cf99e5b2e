"""What notebooks 3.5, 4.1 and 4.3 ask the reader to try, on their built pages."""

import numpy as np
import pytest
from driving import Cobweb, Space

import burstlib as bl

MODEL_MAPS = "chapters/3_homoclinic_maps/5_model_maps.html"
THREE_RHYTHMS = "chapters/4_multirhythmicity/1_three_rhythms.html"
SAWTOOTH = "chapters/4_multirhythmicity/3_sawtooth_map.html"
TREAD_SLOPE, RISER_SLOPE, RISER_WIDTH = range(3)  # the sawtooth's sliders


def places(cobweb, stable=True):
    return [point["x"] for point in cobweb.fixed_points if point["stable"] == stable]


def section_at(beta):
    return bl.ReturnMap(bl.models.circle_circle(beta=beta), "u2", direction=-1)


def resting_at(depths):
    x = np.atleast_1d(depths)
    return np.column_stack([-np.sqrt(x - bl.models.circle_circle().params["I"]), -x, 0 * x])


def test_the_gap_map_adds_periods_until_its_branches_overlap(visit):
    cobweb = Cobweb(visit(MODEL_MAPS))
    gap_map = bl.models.belykh_map(symmetric=False, alpha=0.35, delta=0)
    for start in (-1.2, 0.2, 1.05):
        orbit = cobweb.start_at(start)
        assert cobweb.period == 7
        expected = bl.iterate(gap_map.with_state([orbit[0], 0]), 30).states[:, 0]
        assert orbit[:31] == pytest.approx(expected, abs=1e-9)

    # Each window is several pixels of the slider wide.
    for middle, period in {0.28: 4, 0.324: 11, 0.385: 10, 0.47: 3}.items():
        for alpha in (middle - 0.005, middle + 0.005):
            cobweb.slide(alpha)
            assert cobweb.headline == f"Settles on period {period}"

    cobweb.slide(1.2)
    assert cobweb.headline.startswith("No period found")
    u, image = cobweb.graph
    assert image[(u >= -1.2) & (u < 0)].min() < image[(u >= 0) & (u <= 1)].max()


def test_the_voltage_lags_near_the_snic_and_rests_on_the_section(visit):
    space = Space(visit(THREE_RHYTHMS))
    cell = space.same_cell(bl.models.circle_circle())
    run = bl.simulate(cell, space.time, max_step=0.05)
    assert space.spikes == pytest.approx(run.spike_times, abs=0.01)
    assert "11 spikes" in space.headline

    space.turn(-37, -60)
    view = space.read("live.camera.view")
    assert (view["azimuth"], view["elevation"]) == pytest.approx((-90, 0), abs=1)
    near, far = (space.read(f"live.camera.place([-6, {u2}, -2])")[:2] for u2 in (-3.5, 5.5))
    assert near == pytest.approx(far, abs=3)

    def height_above_sheet(time):
        u1, _, v = space.stop_at(time)["at"]
        return v + np.sqrt(-cell.params["I"] - u1)

    silent = run.t[(run["I + u1"] < -0.4) & (run.t > run.spike_times[10]) & (run.t < 70)]
    deepest = silent[np.interp(silent, run.t, run["u1"]).argmin()]
    assert height_above_sheet(silent[0]) > 0.1
    assert height_above_sheet(deepest) == pytest.approx(0, abs=0.01)
    assert height_above_sheet(silent[-1]) < -0.1


def test_the_return_map_has_three_rhythms_and_one_resolved_boundary(visit):
    cobweb, section = Cobweb(visit(THREE_RHYTHMS)), section_at(0.05)
    depths = [-section.fixed_point(resting_at(x))["u1"] for x in (6, 6.7, 7.3)]
    assert places(cobweb) == pytest.approx(depths, abs=1e-4)
    assert cobweb.start_at(7.1)[-1] == pytest.approx(depths[1], abs=1e-4)
    assert cobweb.start_at(7.2)[-1] == pytest.approx(depths[2], abs=1e-4)

    (boundary,) = places(cobweb, stable=False)
    assert depths[1] < boundary < depths[2]
    dotted = np.array(cobweb.read("live.result().graph.pieces.jumps"))
    counts = section(resting_at(cobweb.graph[0, [0, -1]])).resets
    assert len(np.unique(dotted[:, 0, 0].round(3))) == counts[1] - counts[0]


def test_more_damping_sinks_the_return_map(visit):
    cobweb = Cobweb(visit(THREE_RHYTHMS))
    for beta, counts in {0.051: [10, 11], 0.055: [9, 10]}.items():
        cobweb.slide(beta)
        ends = section_at(beta)(resting_at(places(cobweb)))
        assert ends.resets.tolist() == counts
        assert section_at(beta)(resting_at(cobweb.graph[0, 0])).resets.tolist() == [8]
        assert -ends["u1"] == pytest.approx(places(cobweb), abs=1e-4)


def test_narrower_risers_destroy_the_rhythms_of_the_sawtooth(visit):
    cobweb = Cobweb(visit(SAWTOOTH))
    for width, count in {0.2: 5, 0.19: 5, 0.185: 3, 0.127: 3, 0.12: 1}.items():
        cobweb.slide(width, RISER_WIDTH)
        saw = bl.models.sawtooth_map(s1=0.5, s2=3, r1=1, r2=width)
        points = bl.periodic_points(saw, 1, starts=np.linspace(-3, 3, 61))
        expected = sorted(point["u"][0] for point in points if point.stable)
        assert places(cobweb) == pytest.approx(expected, abs=1e-6)
        assert (len(expected), len(places(cobweb, stable=False))) == (count, count - 1)


@pytest.mark.parametrize(("tread", "width"), [(-1.2, 1), (-1.23, 0.98)])
def test_a_lower_average_slope_leaves_one_of_three_bands(visit, tread, width):
    cobweb = Cobweb(visit(SAWTOOTH))
    cobweb.slide(tread, TREAD_SLOPE)
    cobweb.slide(width, RISER_WIDTH)

    def teeth_visited(start):
        late = cobweb.start_at(start)[-1000:]
        assert cobweb.headline.startswith("No period found")
        return set(np.round(late / (1 + width)))

    starts = (-2.8, 0.3, 1.7)
    assert [teeth_visited(start) for start in starts] == [{-1}, {0}, {1}]
    cobweb.slide(2, RISER_SLOPE)
    assert [teeth_visited(start) for start in starts] == [{0}] * 3
