"""What `live` writes into the page. tests/browser runs it."""

import functools
import re

import numpy as np
import pytest
from driving import output_of, setup_of

import burstlib as bl
from burstlib.equations import javascript, translate

page = functools.partial(output_of, bl.live)


def script_of(page):
    return re.findall("<script[^>]*>(.*?)</script>", page, re.S)


def test_every_compiled_function_has_a_javascript_counterpart():
    assert set(javascript.FUNCTIONS) == set(translate.FUNCTIONS)


def test_the_script_depends_on_no_name_or_label():
    def script(x, k, text):
        model = bl.Model(
            f"{x}' = {k} - {x}  # {text}",
            {k: 2},
            {x: 0},
            spike=(x, 1),
            reset={x: f"-{k}"},
            noise={x: f"{k}/10"},
            units={x: text, "t": text},
        )
        pulses = {text: bl.Pulse(k, 0, 1, 1)}
        written = page(model, sliders={k: (0, 3)}, pulses=pulses, labels={k: text}, alt=text)
        assert written.count("<img") == 1 and written.count("</script>") == 2
        assert setup_of(written)["pulses"][0]["label"] == text
        return script_of(written)

    assert script("v", "I", "plain") == script("alert", "Math", '"></script><img src=x>$\\x{$')


def test_a_burster_gets_three_bursts_its_slow_variable_and_its_current():
    cell = bl.models.leech(2009)
    bursts, setup = bl.find_bursts(bl.simulate(cell, 30, transient=20)), setup_of(page(cell))
    assert setup["window"] == pytest.approx(3 * bursts.periods[0], rel=0.05)
    assert np.diff(bursts.groups[1]).max() < setup["gap"] < bursts.pauses[0]
    assert [axis["label"] for axis in setup["plane"]] == ["$m$", "$V$ (mV)"]
    assert [slider["label"] for slider in setup["sliders"]] == [r"$I_{\mathrm{app}}$ (pA)"]
    assert [np.sign(pulse["amplitude"]) for pulse in setup["pulses"]] == [1, -1]


def test_defaults_for_a_spiker_a_resting_cell_and_an_oscillator(integrate_and_fire):
    spiker = setup_of(page(integrate_and_fire))
    assert spiker["window"] == pytest.approx(12 * np.log(2), rel=0.05)
    assert [axis["label"] for axis in spiker["plane"]] == ["$v$", "$dv/dt$"]

    resting = integrate_and_fire.with_params(I=0)
    setup = setup_of(page(resting))
    pulse = bl.Pulse("I", 0, setup["pulses"][0]["duration"], setup["pulses"][0]["amplitude"])
    assert setup["window"] == 10 and bl.simulate(resting, 10, pulses=pulse)["v"].max() > 0.5

    swing = setup_of(page(bl.Model("x' = y\ny' = -k*x", {"k": 4}, {"x": 1, "y": 0})))
    assert swing["window"] == pytest.approx(12 * np.pi, rel=0.05) and not swing["counts"]
    assert [(slider["min"], slider["max"]) for slider in swing["sliders"]] == [(2, 6)]


def test_noise_is_planned_for_a_slider_that_starts_at_zero():
    cell = bl.models.leech(2009, D=0)
    assert setup_of(page(cell, window=5, sliders={}))["noise"] is None
    noise = setup_of(page(cell, window=5, sliders={"D": (0, 1e-6)}))["noise"]
    assert noise["dt"] <= 0.001 and 5 < noise["hysteresis"] < 10
    with pytest.raises(ValueError, match="negative"):
        page(cell, window=5, sliders={"D": (-1, 1)})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sliders": {"J": (0, 1)}}, "Unknown parameter in sliders"),
        ({"sliders": {"I": (3, 1)}}, r"pair \(low, high\)"),
        ({"sliders": {"I": [1, 2, 3]}}, r"pair \(low, high\)"),
        ({"sliders": {"I": (0, np.inf)}}, "finite"),
        ({"sliders": {"I": (3, 4)}}, "outside its slider's range"),
        ({"sliders": ["I"]}, "sliders must be a Mapping"),
        ({"pulses": bl.Pulse("I", 0, 1, 1)}, "a button's text"),
        ({"pulses": {"Go": 1}}, "must be a Pulse"),
        ({"pulses": {"Go": bl.Pulse("v", 0, 1, 1)}}, "Unknown parameter"),
        ({"plane": "vv"}, "pair of names"),
        ({"plane": ("v", "w")}, "unknown name"),
        ({"limits": {"I": (0, 1)}}, "Unknown axis"),
        ({"labels": {"w": "W"}}, "Unknown name in labels"),
        ({"labels": {"v": 1}}, "must be a str"),
        ({"alt": " "}, "alt must describe"),
        ({"window": 0}, "window must be positive"),
        ({"speed": -1}, "speed must be positive"),
        ({"gap": np.nan}, "gap must be a finite"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_options_are_named(integrate_and_fire, options, words):
    with pytest.raises(ValueError, match=words):
        bl.live(integrate_and_fire, **options)


def test_models_that_cannot_be_shown(lorenz):
    with pytest.raises(ValueError, match="is a Map"):
        bl.live(bl.models.sawtooth_map())
    with pytest.raises(ValueError, match="waits for a spike"):
        bl.live(lorenz, timed=True)
    with pytest.raises(bl.SimulationError, match="blew up"):
        bl.live(bl.Model("x' = x^2", initial={"x": 1}), window=2)
