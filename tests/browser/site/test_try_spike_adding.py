"""What the live figures of Chapter 5 ask the reader to try."""

import numpy as np
import pytest
from driving import Chart, Cobweb

import burstlib as bl

CHAPTER = "chapters/5_noisy_spike_adding/"
PAUSE = -43


def minima(V_shift, **initial):
    cell = bl.models.leech(2009, V_shift=V_shift).with_initial(**initial)
    return bl.simulate(cell, 60, transient=40).minima["V"]


def loop(web):
    return np.sort(web.orbit[-web.period :])


def step_left(web):
    web.panel.get_by_role("slider").press("ArrowLeft")
    web.settle()


@pytest.fixture
def cascade(visit):
    return Cobweb(visit(CHAPTER + "1_cascade_and_map.html"))


@pytest.fixture
def crisis(visit):
    return Cobweb(visit(CHAPTER + "2_chaos_between_steps.html"))


def test_each_plateau_adds_one_to_the_period(cascade):
    for period, shift in enumerate([-17, -21, -22.3, -23, -23.45, -23.75], start=2):
        cascade.slide(shift)
        assert cascade.period == period
    assert loop(cascade) == pytest.approx(np.sort(minima(-23.75)[-7:]), abs=0.05)


def test_the_corner_leaps_up_the_steep_part(cascade):
    cascade.slide(-22.5)
    lowest = loop(cascade)[0]
    cascade.slide(-22.72)
    assert cascade.period == 4
    assert lowest < loop(cascade)[0] < PAUSE
    # The stop between the two plateaus has a chaotic transient, of no fixed length.
    step_left(cascade)
    step_left(cascade)
    five = loop(cascade)
    assert len(five) == 5
    assert five[1] > cascade.fixed_points[0]["x"]
    for start in (-45, -32):
        assert cascade.start_at(start)[0] == pytest.approx(start, abs=0.1)
        assert loop(cascade) == pytest.approx(five, abs=0.01)


def test_the_saddle_divides_two_rhythms(crisis):
    _, saddle, _ = crisis.fixed_points
    assert saddle["x"] == pytest.approx(-33.5, abs=0.1)
    crisis.start_at(saddle["x"] - 0.2)
    assert crisis.period == 16
    crisis.start_at(saddle["x"] - 0.2, saddle["x"] + 0.2)
    assert crisis.period == 1
    tonic = minima(-24.6, V=-30.5, m=0.1, h=0.08)[-1]
    assert crisis.orbit[-1] == pytest.approx(tonic, abs=0.01)


def test_bursting_ends_when_the_landing_passes_the_saddle(crisis):
    def overshoot():
        _, saddle, _ = crisis.fixed_points
        after_pauses = crisis.orbit[1:][crisis.orbit[:-1] < PAUSE]
        return after_pauses.max() - saddle["x"]

    at_first = overshoot()
    crisis.slide(-24.82)
    assert at_first < overshoot() < 0
    assert crisis.period == 0
    assert np.median(np.diff(np.flatnonzero(crisis.orbit < PAUSE))) > 16
    crisis.slide(-24.829)
    step_left(crisis)
    assert overshoot() > 0
    for start in (-45, -36, -32):
        crisis.start_at(start)
        assert crisis.period == 1


def test_trials_part_in_red_cells_and_meet_in_a_blue_one(visit):
    chart = Chart(visit(CHAPTER + "3_noise_and_reliability.html"))

    def watch():
        """The first and the last logarithm of the distance, in 15 s of the reader's time."""
        chart.skip(15 * chart.setup["speed"])
        sizes = chart.distances[:, 1]
        return sizes[0], np.median(sizes[-8:])

    first, last = watch()
    assert first < -1
    assert last > 1

    chart.click(-22.35, 3e-8)
    assert "exponent −" in chart.status
    first, last = watch()
    assert last < first - 3
    cell = chart.same_cell(bl.models.leech(2009, D=0))
    run = bl.simulate(cell, chart.time, seed=1, dt=0.001, hysteresis=7)
    assert chart.spikes[-5:] == pytest.approx(run.spike_times[-5:], abs=0.002)

    chart.click(-22.35, 1e-6)
    assert watch()[1] > 1
