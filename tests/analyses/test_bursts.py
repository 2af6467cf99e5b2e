import numpy as np
import pytest

import burstlib as bl


def train(pattern, repeats=10):
    return np.cumsum(np.tile(pattern, repeats), dtype=float)


def test_leech_2005_bursts_or_spikes_by_its_start():
    cell = bl.models.leech(2005, V_shift=-25.98)
    bursts = bl.find_bursts(bl.simulate(cell, 450, transient=250))
    assert (bursts.regime, set(bursts.spike_counts)) == ("bursting", {139})
    assert bursts.periods == pytest.approx(28.24299, abs=1e-5)
    tonic = bl.find_bursts(bl.simulate(cell.with_initial(m=0.164), 450, transient=350))
    assert (tonic.regime, tonic.spike_counts.size) == ("tonic", 0)
    assert tonic.intervals == pytest.approx(0.1885031, abs=1e-7)


@pytest.mark.parametrize(
    ("shift", "count", "period"),
    [
        (-22.33, 4, 1.404845),
        (-23, 5, 1.599718),
        (-23.84, 7, 1.955232),
        (-24, 8, 2.157268),
        (-24.5, 14, 3.355847),
        (-24.767, 26, (5.56972 + 5.57338) / 2),
    ],
)
def test_leech_2009_adds_spikes(shift, count, period):
    bursts = bl.find_bursts(bl.simulate(bl.models.leech(2009, V_shift=shift), 400, transient=300))
    assert set(bursts.spike_counts) == {count}
    assert bursts.periods[:2].mean() == pytest.approx(period, abs=5e-6)


@pytest.mark.parametrize(("x0", "regime"), [(-2, "rest"), (-1.3, "bursting"), (-1.012, "tonic")])
def test_hindmarsh_rose_regimes(x0, regime):
    bursts = bl.find_bursts(bl.simulate(bl.models.hindmarsh_rose(x0=x0), 6000, transient=3000))
    assert (bursts.regime, bursts.settled) == (regime, True)
    if regime == "bursting":
        assert set(bursts.spike_counts) == {6}
        assert bursts.periods == pytest.approx(259.07172, abs=1e-5)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_statistics_need_no_time_scale(scale):
    bursts = bl.find_bursts(train([1, 2, 17], 5) * scale)
    assert list(bursts.spike_counts) == [3, 3, 3, 3]
    assert [len(group) for group in bursts.groups] == [2, 3, 3, 3, 3, 1]
    assert bursts.periods == pytest.approx(20 * scale)
    assert bursts.durations == pytest.approx(3 * scale)
    assert bursts.pauses == pytest.approx(17 * scale)
    assert bursts.duty_cycles == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("spikes", "regime", "counts", "settled"),
    [
        ([], "rest", set(), True),
        ([3.0], "rest", set(), False),
        (train([1]), "tonic", set(), True),
        (train([1, 1.9]), "tonic", set(), True),
        (train([1, 2.1]), "bursting", {2}, True),
        (train([1, 1, 9, 9]), "bursting", {1, 3}, True),
        (train([*[5] * 20, 1, *[5] * 20], 1), "tonic", set(), True),
        (train([*[1, 1, 9] * 4, *[1] * 60], 1), "tonic", {3}, False),
        (train([*[1] * 50, 9], 2)[:-1], "bursting", set(), False),
        (train([*[1, 1, 9] * 4, 1, 1, 400, *[1, 1, 9] * 4], 1), "bursting", {3}, True),
    ],
)
def test_the_stated_rule(spikes, regime, counts, settled):
    bursts = bl.find_bursts(spikes)
    assert (bursts.regime, set(bursts.spike_counts), bursts.settled) == (regime, counts, settled)


@pytest.mark.parametrize("seed", range(5))
def test_jitter_neither_makes_nor_hides_bursts(seed):
    rng = np.random.default_rng(seed)
    assert bl.find_bursts(np.cumsum(rng.lognormal(0, 0.25, 1000))).regime == "tonic"
    jittered = np.tile([1, 1, 1, 1, 4], 400) * rng.lognormal(0, 0.2, 2000)
    assert bl.find_bursts(np.cumsum(jittered)).spike_counts.mean() == pytest.approx(5, rel=0.02)


def test_a_cell_that_falls_silent_is_at_rest(integrate_and_fire):
    run = bl.simulate(integrate_and_fire.with_params(I=0), 50, pulses=bl.Pulse("I", 0, 5, 2))
    bursts = bl.find_bursts(run)
    assert (len(run.spikes), bursts.regime, bursts.settled) == (7, "rest", False)


def test_gap_overrides_the_rule():
    doublets_in_threes = train([1, 10, 1, 10, 1, 40])
    assert set(bl.find_bursts(doublets_in_threes).spike_counts) == {2}
    assert set(bl.find_bursts(doublets_in_threes, gap=20).spike_counts) == {6}


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="increasing"):
        bl.find_bursts([2, 1])
    with pytest.raises(ValueError, match="gap must be positive"):
        bl.find_bursts([1, 2], gap=-1)
    with pytest.raises(ValueError, match="what a spike is"):
        bl.find_bursts(bl.simulate(bl.Model("x' = 1", initial={"x": 0}), 1))
