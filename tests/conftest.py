import matplotlib
import matplotlib.pyplot as plt
import pytest

import burstlib as bl

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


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


@pytest.fixture
def lorenz():
    return bl.Model(
        "x' = 10*(y - x)\ny' = rho*x - y - x*z\nz' = x*y - 8*z/3",
        {"rho": 0.5},
        {"x": 0, "y": 0, "z": 0},
    )


@pytest.fixture
def bautin():
    return bl.Model(
        "R = x^2 + y^2\ngrowth = mu + R - R^2\nx' = growth*x - y\ny' = growth*y + x",
        {"mu": -0.5},
        {"x": 0, "y": 0},
    )


@pytest.fixture(scope="session")
def leech_fast_cycles():
    fast = bl.models.leech().fast_subsystem()
    return bl.continue_cycles(fast, "m", (0, 0.6), start=bl.simulate(fast, 5))
