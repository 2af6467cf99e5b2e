import math

import pytest

import burstlib as bl


@pytest.mark.parametrize(
    ("computed", "expected", "within", "passed"),
    [
        (1.04, 1, 0.05, True),
        (1.06, 1, 0.05, False),
        (math.nan, 1, 1e9, False),
        ([5, 5], 5, 0, True),
        ([5, 6], 5, 0, False),
        ([], 5, 0, False),
        ([5], [5, 5], 0, False),
        ("tonic", "tonic", 0, True),
        ("tonic", "rest", 0, False),
        (False, True, 0, False),
    ],
)
def test_what_passes(computed, expected, within, passed):
    assert bl.Check("it", computed, expected, within).passed is passed


def test_the_table_is_shown_whole_before_a_failure_is_raised(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda thing, **_: shown.append(thing))
    with pytest.raises(bl.CheckError, match=r"period: computed 2\.5, expected 2 ± 0\.1"):
        bl.check_table(
            bl.Check("a < b", 8, 8, paper="7 spikes", differs=True), bl.Check("period", 2.5, 2, 0.1)
        )
    assert all(text in shown[0]["text/html"] for text in ("a &lt; b", "differs", "FAILED"))
