"""A chart over two parameters, on which a click runs that cell."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import arguments as check
from ...analyses.lyapunov import Lyapunov
from ...analyses.sweeps import Sweep
from ...arguments import Array
from ...equations.model import Model, require_flow
from ...plots.annotating import require_axes
from ...plots.palette import COLORS
from .cell import checked_plane, equations, running_cell
from .defaults import BURSTS_SHOWN, CYCLES_SHOWN, choose_window, rounded
from .options import check_options, checked_alt, checked_mapping, label_still
from .page import new_figure, publish, still_picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TWIN_SHARE = 1e-5  # of the voltage's range


def live_chart(
    chart: Sweep | Lyapunov,
    *,
    ax: Axes | None = None,
    start: Mapping[str, float] | None = None,
    plane: Sequence[str] | None = None,
    alt: str | None = None,
    **options: Any,
) -> None:
    """Show a chart over two parameters, above a live cell that runs wherever the reader clicks.

    Each click starts the nearest cell of the grid afresh. Under a chart of exponents a second
    trial runs too, with the same noise and a slightly different start.

    Args:
        chart: What `sweep` or `largest_lyapunov` found over two parameters.
        ax: Axes on which you have drawn the chart, with the first parameter along the bottom.
            Their whole figure is shown.
        start: The two parameters of the first cell. By default those of the chart's model.
        plane, alt, options: As in `live`, except that there are no `sliders`.
    """
    model, over = _checked_chart(chart)
    start = checked_mapping("start", start)
    for name, value in start.items():
        check.index_of(name, over, "parameter in start")
        low, high = over[name].min(), over[name].max()
        if not -1e-9 <= (check.finite(f"start[{name!r}]", value) - low) / (high - low) <= 1 + 1e-9:
            raise ValueError(f"start[{name!r}] must lie on the chart, from {low:g} to {high:g}.")
    check_options(options)
    wanted = model.with_params(**start).params
    first = {name: int(np.abs(values - wanted[name]).argmin()) for name, values in over.items()}
    model = model.with_params(**{name: over[name][k] for name, k in first.items()})
    plane = checked_plane(model, plane)
    alt = checked_alt(alt, "A chart over {} and {}.".format(*over))
    if ax is not None:
        require_axes(ax, flat_for="A chart")
    varied = {name: (values.min(), values.max()) for name, values in over.items()}
    if isinstance(chart, Sweep) and chart.noise:
        options = {"dt": chart.noise.dt, "hysteresis": chart.noise.hysteresis} | options
    if options.get("window") is None:
        options["window"] = _usual_window(chart, model, over)
    cell = running_cell(model, plane, sliders={}, varied=varied, **options)
    controls = [cell.labels.control(name) for name in over]
    drawn: Any = _drawn(chart, over, controls) if ax is None else ax
    figure = drawn.figure.figure  # the whole one, should the axes lie in a part of it
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # the places must be those of the picture
    places = _places(drawn, figure, over)
    verdicts, codes = np.unique(_verdicts(chart), return_inverse=True)
    setup = cell.setup | {
        "alt": alt,
        "grid": [
            control | {"values": values.tolist(), "places": own, "first": first[name]}
            for control, (name, values), own in zip(controls, over.items(), places, strict=True)
        ],
        "shape": figure.get_figwidth() / figure.get_figheight(),
        "verdicts": verdicts.tolist(),
        "codes": codes.reshape([len(values) for values in over.values()]).tolist(),
    }
    if isinstance(chart, Lyapunov):
        nudge = TWIN_SHARE * np.ptp(cell.setup["trace"][1]["limits"])
        setup["twin"] = -float(10 ** np.round(np.log10(nudge)))  # downward, away from a reset
    publish("chart", setup, equations(model, plane), still_picture(figure))


def _checked_chart(chart: Any) -> tuple[Model, dict[str, Array]]:
    if not (isinstance(chart, Sweep | Lyapunov) and chart.model and len(chart.over) == 2):
        raise ValueError(
            "chart must be the result of sweep or largest_lyapunov, with two parameters in over."
        )
    require_flow(chart.model)
    for name, values in chart.over.items():
        if name not in chart.model.params:
            raise ValueError(f"A live chart varies parameters, and {name!r} is not one.")
        if len(values) < 2 or abs(np.sign(np.diff(values)).sum()) != len(values) - 1:
            raise ValueError(f"The chart needs two or more values of {name!r}, in order.")
    return chart.model, chart.over


def _usual_window(chart: Sweep | Lyapunov, model: Model, over: dict[str, Array]) -> float:
    """One that suits most of the chart, since the first cell may be at rest."""
    if isinstance(chart, Sweep) and (chart.firing_rate > 0).any():
        intervals = 1 / chart.firing_rate[chart.firing_rate > 0]
        periods = chart.period[np.isfinite(chart.period)]
        spans = BURSTS_SHOWN * periods if periods.size else CYCLES_SHOWN * intervals
        return rounded(np.quantile(spans, 0.75), 2)
    return choose_window(model.with_params(**{x: np.median(axis) for x, axis in over.items()}))


def _places(ax: Any, figure: Any, over: dict[str, Array]) -> list[list[float]]:
    """Where each value lies, as a share of the figure's width, or of its height from the top."""
    places = []
    for k, (name, values) in enumerate(over.items()):
        low, high = sorted(ax.get_ylim() if k else ax.get_xlim())
        slack = 1e-9 * (high - low)
        if values.min() < low - slack or values.max() > high + slack:
            raise ValueError(
                f"The {('horizontal', 'upright')[k]} axis of ax must show {name} itself, from "
                f"{values.min():g} to {values.max():g}. For a logarithmic axis use set_xscale or "
                "set_yscale."
            )
        points = np.tile([np.mean(ax.get_xlim()), np.mean(ax.get_ylim())], (len(values), 1))
        points[:, k] = values
        shares = (ax.transData + figure.transFigure.inverted()).transform(points)[:, k]
        places.append((1 - shares if k else shares).round(5).tolist())
    return places


def _verdicts(chart: Sweep | Lyapunov) -> list[str]:
    """What the chart says of each cell."""
    if isinstance(chart, Lyapunov):
        return [
            f"exponent {value:.2g} ± {error:.1g}".replace(" -", " −")
            if np.isfinite(value)
            else "the run failed"
            for value, error in zip(chart.value.flat, chart.error.flat, strict=True)
        ]
    words = {"tonic": "tonic spiking", "failed": "the run failed"}
    return [
        (f"{count:.3g} spikes per burst" if np.isfinite(count) else words.get(regime, regime))
        + ("" if settled or regime == "failed" else ", not settled")
        for regime, count, settled in zip(
            chart.regime.flat, chart.spikes_per_burst.flat, chart.settled.flat, strict=True
        )
    ]


def _drawn(chart: Sweep | Lyapunov, over: dict[str, Array], axes: list[dict[str, Any]]) -> Any:
    from matplotlib.colors import CenteredNorm, ListedColormap

    figure = new_figure(4.0)
    ax, edges = figure.subplots(), []
    for values, set_scale in zip(over.values(), (ax.set_xscale, ax.set_yscale), strict=True):
        logs = np.log(values) if values.min() > 0 and len(values) > 2 else None
        geometric = logs is not None and np.ptp(np.diff(logs)) < 1e-6 < np.ptp(logs) - np.log(10)
        x = np.log(values) if geometric else values
        ends = np.r_[1.5 * x[0] - x[1] / 2, (x[1:] + x[:-1]) / 2, 1.5 * x[-1] - x[-2] / 2]
        edges.append(np.exp(ends) if geometric else ends)
        set_scale("log" if geometric else "linear")
    if isinstance(chart, Lyapunov):
        mesh = ax.pcolormesh(*edges, chart.value.T, cmap="RdBu_r", norm=CenteredNorm())
        figure.colorbar(mesh, label="largest exponent")
    else:
        for regime in np.unique(chart.regime):
            cells = np.where(chart.regime == regime, 0, np.nan)
            ax.pcolormesh(*edges, cells.T, cmap=ListedColormap([COLORS[regime]]))
            if np.isnan(chart.spikes_per_burst[chart.regime == regime]).any():
                ax.fill([], [], color=COLORS[regime], label=regime)
        if np.isfinite(chart.spikes_per_burst).any():
            mesh = ax.pcolormesh(*edges, chart.spikes_per_burst.T, cmap="viridis")
            figure.colorbar(mesh, label="spikes per burst")
        if ax.patches:
            figure.legend(loc="outside upper center", ncols=4)
    label_still(ax, axes)
    return ax
