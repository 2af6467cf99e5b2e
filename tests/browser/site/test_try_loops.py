"""What notebook 2.4 asks the reader to try with the cobweb of its toy map."""

import numpy as np
import pytest
from driving import Cobweb

import burstlib as bl

TOY = bl.Map("u' = mu - 0.1*u^0.1 + 0.9*u^1.1", {"mu": 0.06}, {"u": 0.01})


@pytest.fixture
def web(visit):
    return Cobweb(visit("chapters/2_hindmarsh_rose/4_homoclinic_loops.html"))


def test_the_toy_map_doubles_as_mu_falls(web):
    assert web.headline.startswith("Settles on the fixed point")
    for mu, period in [(0.0589, 1), (0.0587, 2), (0.0577, 4)]:
        web.slide(mu)
        (point,) = web.fixed_points
        assert web.period == period
        assert (point["slope"] < -1) == (period > 1)
        assert "slope at the fixed point" in web.detail

    web.panel.get_by_role("slider").press("Home")
    web.settle()
    assert web.headline.startswith("No period found")


def test_the_orbit_from_a_dragged_start_is_that_of_the_library(web):
    web.slide(0.0583)
    orbit = web.start_at(0.01, 0.02)
    assert orbit[0] == pytest.approx(0.02, abs=2e-4)
    run = bl.iterate(TOY.with_params(mu=0.0583).with_initial(u=orbit[0]), 30)
    np.testing.assert_allclose(orbit[:31], run["u"], rtol=1e-9)
