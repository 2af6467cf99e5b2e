import numba
import numpy as np
import pytest
from numpy.polynomial import polynomial

from burstlib.solvers.roots import NO_ROOT, next_sign_change


@numba.njit
def all_roots(coefficients):
    roots, resume, negative = [], 0.0, coefficients[0] < 0
    while resume < 1:
        root, resume = next_sign_change(
            coefficients, 7, resume, negative, coefficients.sum(), np.empty(8)
        )
        if root != NO_ROOT:
            roots.append(root)
        negative = not negative
    return roots


def test_every_root_in_the_unit_interval_is_found_in_order():
    rng = np.random.default_rng(0)
    for _ in range(500):
        roots = np.sort(rng.uniform(-0.5, 1.5, 7))
        inside = roots[(roots > 0) & (roots < 1)]
        assert all_roots(polynomial.polyfromroots(roots)) == pytest.approx(inside, abs=1e-7)
