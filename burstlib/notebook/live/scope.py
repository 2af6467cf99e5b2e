"""The live cell: an oscilloscope with a trace and a phase plane."""

from collections.abc import Mapping, Sequence

from ...analyses.protocol import Pulse
from ...equations.model import Model, require_flow
from ...plots.palette import COLORS
from .cell import RunningCell, checked_plane, equations, running_cell
from .options import Ranges, checked_alt, label_still
from .page import new_figure, publish, still_picture


def live(
    model: Model,
    *,
    sliders: Ranges | None = None,
    pulses: Mapping[str, Pulse] | None = None,
    timed: bool = False,
    window: float | None = None,
    speed: float | None = None,
    plane: Sequence[str] | None = None,
    limits: Ranges | None = None,
    labels: Mapping[str, str] | None = None,
    alt: str | None = None,
    gap: float | None = None,
    seed: int = 0,
    dt: float | None = None,
    hysteresis: float | None = None,
) -> None:
    """Show an oscilloscope on which the reader's browser integrates the model.

    It has a scrolling trace, a phase plane and the spike count of the last burst. In print, or
    without JavaScript, a still picture of the first window stands in for it.

    Args:
        sliders: The range of each parameter that the reader may change.
        pulses: A pulse for each button, by the button's text. Its `start` counts from the
            press. With neither sliders nor pulses given, some are chosen.
        timed: Count each pulse's `start` from the first spike of the next burst instead.
        window: The time across the screen. By default about three bursts.
        speed: The model's time per second of the reader's. By default a window takes 8 s.
        plane: Two variables or expressions. By default a slow variable and the voltage.
        limits: The least range of an axis, by its name. Axes widen to hold the path.
        labels: Text to show in place of the typeset name and unit of a slider or an axis. It
            may hold simple TeX between dollars.
        alt: What the picture shows, for a reader who cannot see it.
        gap: Intervals longer than this are pauses. By default it follows the spikes.
        seed, dt, hysteresis: For noise, as in `simulate`.

    Raises:
        SimulationError: The model fails within its first window.
    """
    require_flow(model)
    plane = checked_plane(model, plane)
    alt = checked_alt(alt, f"{model.voltage} against time, and {plane[1]} against {plane[0]}.")
    cell = running_cell(
        model,
        plane,
        sliders=sliders,
        pulses=pulses,
        timed=timed,
        window=window,
        speed=speed,
        limits=limits,
        labels=labels,
        gap=gap,
        seed=seed,
        dt=dt,
        hysteresis=hysteresis,
    )
    publish("scope", cell.setup | {"alt": alt}, equations(model, plane), _still(cell, plane))


def _still(cell: RunningCell, plane: list[str]) -> str:
    figure, run = new_figure(2.6), cell.run
    curves = [(run.t, run[run.model.voltage]), [run[name] for name in plane]]
    color = COLORS["tonic" if cell.regime == "tonic" else "bursting"]
    panels = figure.subplots(1, 2, width_ratios=[5, 3])
    for ax, curve, screen in zip(panels, curves, ("trace", "plane"), strict=True):
        axes = cell.setup[screen]
        ax.plot(*curve, color=color, linewidth=0.6)
        ax.update_datalim(list(zip(*(axis["limits"] for axis in axes), strict=True)))
        label_still(ax, axes)
    return still_picture(figure)
