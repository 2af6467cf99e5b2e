"""What notebook 1.2 tells the reader to try in its state space."""

import numpy as np
import pytest
from driving import Space

import burstlib as bl

PAUSE = 0.6  # s: longer than any interval within a burst
CELL = bl.models.leech(2005, V_shift=-25)
# A paused cell leaps ahead when a slider moves. No frame falls between these three actions, so
# the moment of the change does not depend on the machine's speed.
LOWER_WHILE_PLAYING = """(panel) => {
    const button = panel.querySelector(".live-pause"), slider = panel.querySelector("input");
    button.click();
    slider.value = -27;
    slider.dispatchEvent(new Event("input"));
    button.click();
}"""


@pytest.fixture
def space(visit):
    return Space(visit("chapters/1_bistability/2_averaging.html"))


def frozen_peak(m):
    """The top of the spiking manifold."""
    return bl.simulate(CELL.with_initial(m=m).fast_subsystem(), 3, transient=2)["V"].max()


def test_the_page_fires_the_spikes_that_the_library_does(space):
    expected = bl.simulate(space.same_cell(CELL), space.time).spike_times
    assert space.spikes == pytest.approx(expected, abs=1e-3)
    assert space.headline.startswith("Bursting")


def test_only_the_first_spike_passes_far_above_the_surface(space):
    run = bl.simulate(space.same_cell(CELL), space.time)
    peaks = run.maxima.t[run.maxima["V"] > 0]
    first = np.flatnonzero(np.diff(peaks) > PAUSE)[0] + 1
    heights = []
    for time in peaks[first : first + 4]:
        m, _, V = space.stop_at(time)["at"]
        heights.append(V - frozen_peak(m))
    assert heights[0] > 20
    assert np.abs(heights[1:]).max() < 5


def test_at_a_lower_shift_the_cell_halts_on_one_loop(space):
    tonic = bl.simulate(CELL.with_params(V_shift=-27), 40, transient=38)["m"]
    for wait in (0, 3, 5):  # early in a burst, late in it, and in the pause
        space.press("Reset")
        space.skip(wait)
        space.panel.evaluate(LOWER_WHILE_PLAYING)
        lowered = space.time
        assert space.headline.startswith("Bursting")
        space.skip(30)
        spikes = space.spikes
        assert np.sum(np.diff(spikes)[spikes[1:] > lowered] > PAUSE) <= 1
        assert space.headline == "Tonic spiking"
        space.skip(15)  # the path holds the last 15 s, and the approach must have left it
        m = space.read("live.path().map(({ at }) => at[0])")
        assert [min(m), max(m)] == pytest.approx([tonic.min(), tonic.max()], abs=1e-3)
        assert max(m) < 0.17  # where a burst joins the surface
