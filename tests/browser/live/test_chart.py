"""The chart in Chromium: a click runs the cell that is drawn there."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from driving import Chart, output_of
from PIL import Image

import burstlib as bl


def test_a_click_runs_the_cell_that_the_sweep_ran(paused):
    cell = bl.models.hindmarsh_rose()
    over = {"x0": [-1.6, -1.4, -1.3, -1.2, -0.9], "eps": [0.002, 0.004]}
    grid = bl.sweep(cell, 3000, over=over, transient=1000)
    chart = Chart(paused(output_of(bl.live_chart, grid, window=1000, gap=70)))
    for i, j in [(1, 0), (3, 0), (2, 1)]:
        chart.click(over["x0"][i], over["eps"][j])
        chart.skip(1500)
        count = int(grid.spikes_per_burst[i, j])
        assert chart.headline == f"Bursting: {count} spikes in the last burst"
        assert chart.status == f"On the chart: {count} spikes per burst."
        run = bl.simulate(cell.with_params(x0=over["x0"][i], eps=over["eps"][j]), chart.time)
        assert chart.spikes == pytest.approx(run.spike_times, abs=0.01)
    chart.keys("Chart", "ArrowDown", *["ArrowRight"] * 3)
    assert chart.status == "On the chart: tonic spiking."
    chart.slide(0)
    chart.skip(1000)
    assert (chart.headline, chart.status[:18]) == ("At rest", "On the chart: rest")


def test_the_colour_under_the_pointer_is_that_of_the_cell_that_runs(paused, integrate_and_fire):
    over = {"I": np.geomspace(2, 200, 3), "v_r": np.array([0.5, 0, -0.5])}
    grid = bl.sweep(integrate_and_fire, 3, over=over)
    _, (_, ax) = plt.subplots(1, 2, layout="constrained")
    for i, j in np.ndindex(3, 3):
        ax.plot(over["I"][i], over["v_r"][j], "s", ms=30, color=(i / 2, j / 2, 0))
    ax.set(xscale="log", ylim=(1, -1))
    chart = Chart(paused(output_of(bl.live_chart, grid, ax=ax, window=1)))
    picture = np.asarray(Image.open(io.BytesIO(chart.pixels("Chart"))).convert("RGB"))
    for i, j in [(2, 0), (0, 2), (1, 2)]:
        rows, columns = np.nonzero(np.abs(picture - np.array([i, j, 0]) * 127.5).max(axis=2) < 2)
        chart.drag_pixels("Chart", (np.median(columns), np.median(rows)))
        params = chart.same_cell(integrate_and_fire).params
        assert (params["I"], params["v_r"]) == (over["I"][i], over["v_r"][j])


def test_two_trials_share_their_noise_and_part_at_the_charts_rate(paused):
    model = bl.Model("x' = a*x", {"a": -0.2, "s": 0.1}, {"x": 0}, noise={"x": "s"})
    over = {"a": [-0.2, 0.2], "s": [0.1, 0.2]}
    exponents = bl.largest_lyapunov(model, 20, over=over, dt=0.01)
    chart = Chart(paused(output_of(bl.live_chart, exponents, window=4, dt=0.01, seed=5)))
    for i, a in enumerate(over["a"]):
        chart.click(a, 0.2)
        chart.skip(16)
        rate = np.polyfit(*chart.distances.T, 1)[0] * np.log(10)
        assert rate == pytest.approx(exponents.value[i, 1], rel=0.01)
        run = bl.simulate(chart.same_cell(model), chart.time, seed=5, dt=0.01)
        assert chart.read("live.cell.y[0]") == pytest.approx(run.final["x"], abs=1e-5)


def test_resets_do_not_make_two_trials_seem_apart(paused, integrate_and_fire):
    exponents = bl.largest_lyapunov(integrate_and_fire, 50, over={"I": [2, 3], "v_r": [0, -0.1]})
    chart = Chart(paused(output_of(bl.live_chart, exponents, window=8)))
    chart.skip(40)
    assert chart.distances[:, 1] == pytest.approx(np.log10(-chart.setup["twin"]), abs=0.7)


def test_a_cell_that_blows_up_says_so_and_the_next_one_runs(paused):
    model = bl.Model("x' = a*x^2 - b*x", {"a": 0, "b": 1}, {"x": 1}, spike=("x", 2))
    with pytest.warns(RuntimeWarning, match="failed"):
        grid = bl.sweep(model, 5, over={"a": [0, 3], "b": [1, 2]})
    chart = Chart(paused(output_of(bl.live_chart, grid, window=5)))
    chart.click(3, 1)
    assert "blew up at t = 0.405" in chart.status
    chart.click(0, 2)
    assert chart.status == "On the chart: rest." and chart.time >= 5
