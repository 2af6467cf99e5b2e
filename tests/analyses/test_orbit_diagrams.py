import numpy as np
import pytest

import burstlib as bl


def test_the_radius_of_the_bautin_cycle_and_nothing_at_rest(bautin):
    mus = np.array([-1, *np.linspace(0.1, 1, 80)])
    diagram = bl.orbit_diagram(
        bautin.with_initial(x=1), 200, over={"mu": mus}, at="maxima", transient=100, keep=5
    )
    assert np.isnan(diagram.points[0]).all()
    radius = np.sqrt(0.5 + np.sqrt(0.25 + mus[1:]))
    np.testing.assert_allclose(diagram.points[1:], np.tile(radius[:, None], 5), atol=1e-7)
    assert list(diagram.distinct()) == [0] + [1] * 80


def test_the_cascade_of_hindmarsh_rose():
    over = {"x0": [-1.0, -1.014, -1.0188, -1.0198]}
    diagram = bl.orbit_diagram(
        bl.models.hindmarsh_rose(), 30_000, over=over, record="z", at="spikes", transient=25_000
    )
    assert list(diagram.distinct()) == [1, 2, 4, 8]


def test_intervals_and_expressions_use_each_cells_parameter(integrate_and_fire):
    options = {"over": {"I": [2, 3]}, "at": "spikes", "keep": 2}
    intervals = bl.orbit_diagram(integrate_and_fire, 9, record="interval", **options)
    assert intervals.points[:, 0] == pytest.approx(np.log([2, 1.5]))
    assert bl.orbit_diagram(integrate_and_fire, 9, record="v'", **options).points[
        :, 0
    ] == pytest.approx([1, 2])


def test_a_failed_cell_is_marked(van_der_pol):
    with pytest.warns(RuntimeWarning, match="1 of 2 cells"):
        diagram = bl.orbit_diagram(van_der_pol.with_initial(x=3, y=3), 30, over={"mu": [-1, 1]})
    assert diagram.status[1] == "ok" != diagram.status[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": "minimum"}, "Did you mean 'minima'"),
        ({"record": "q"}, "unknown name 'q'"),
        ({"keep": 0}, "keep must be"),
        ({"over": {"mu": [1], "x": [1]}}, "exactly one name"),
    ],
)
def test_refusals(van_der_pol, arguments, message):
    with pytest.raises(ValueError, match=message):
        bl.orbit_diagram(van_der_pol, 1, **{"over": {"mu": [1]}, **arguments})
