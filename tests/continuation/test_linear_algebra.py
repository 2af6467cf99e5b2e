import numpy as np
import pytest

from burstlib.continuation.cyclic import solve_cyclic
from burstlib.continuation.floquet import product_eigenvalues


@pytest.mark.parametrize("count", [1, 16, 35, 128, 1001])
def test_the_cyclic_solver_satisfies_its_equations(count):
    rng = np.random.default_rng(count)
    A, B, C, r = (rng.normal(size=(count, 3, width)) for width in (3, 3, 2, 2))
    border, D, s = rng.normal(size=(count, 2, 3)), rng.normal(size=(2, 2)), rng.normal(size=(2, 2))
    A, B = A * 0.1 + np.diag([5, 1, 0.2]), B * 0.01 - np.eye(3)
    x, w = solve_cyclic(np.dstack([A, B, C, r]), border, np.hstack([D, s]))
    np.testing.assert_allclose(A @ x + B @ np.roll(x, -1, axis=0) + C @ w, r, atol=1e-8)
    np.testing.assert_allclose((border @ x).sum(axis=0) + D @ w, s, atol=1e-8)


def test_multipliers_forty_orders_apart_keep_their_digits():
    count, turn = 41, 0.01
    block = np.diag([-3.0, 0, 0, 0.3])
    block[1:3, 1:3] = [[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]
    frames = np.eye(4) + 0.2 * np.random.default_rng(0).normal(size=(count, 4, 4))
    factors = np.roll(frames, -1, axis=0) @ block @ np.linalg.inv(frames)
    expected = np.array([-3, np.exp(1j * turn), np.exp(-1j * turn), 0.3]) ** count
    np.testing.assert_allclose(product_eigenvalues(factors), expected, rtol=1e-10)
