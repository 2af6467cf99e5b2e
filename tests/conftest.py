import matplotlib
import pytest

import burstlib as bl

matplotlib.use("Agg")


@pytest.fixture
def van_der_pol():
    return bl.Model(
        "x' = y\ny' = mu*(1 - x^2)*y - x", {"mu": 1}, {"x": 2, "y": 0}, spike=("x", 0.0)
    )


@pytest.fixture
def integrate_and_fire():
    return bl.Model(
        "v' = I - v",
        {"I": 2, "threshold": 1, "v_r": 0},
        {"v": 0},
        spike=("v", "threshold"),
        reset={"v": "v_r"},
    )
