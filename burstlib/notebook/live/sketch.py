"""A drawing in three dimensions that the reader turns, with no model running in it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ... import arguments as check
from .options import axis, checked_alt
from .page import publish, still_picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PIXELS_PER_INCH = 100


def live_sketch(figure: Figure, *, alt: str | None = None) -> None:
    """Show a figure whose 3D axes the reader can turn and zoom, all together.

    They may hold what the `ax` of `live_space` may. Titles and flat axes stay as they are.
    """
    from matplotlib.figure import Figure

    from .scene import limits_of, shapes_in, turns_with, view_of

    check.instance("figure", figure, Figure)
    alt = checked_alt(alt, "A drawing in three dimensions.")
    spaces: list[Any] = [ax for ax in figure.axes if ax.name == "3d"]
    if not spaces:
        raise ValueError("The figure has no 3D axes, as from fig.add_subplot(projection='3d').")
    for ax in spaces:  # Matplotlib would cut the still picture to a square, and the page does not
        for artist in turns_with(ax):
            artist.set(clip_on=False, in_layout=False)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # both pictures and the live panels must have one layout
    found = [
        {
            "axes": [
                axis(own.get_label_text(), ends)
                for own, ends in zip((ax.xaxis, ax.yaxis, ax.zaxis), limits_of(ax), strict=True)
            ],
            "shapes": shapes_in(ax),
            "view": view_of(ax) | _place(ax, figure),
            "framed": _is_framed(ax),
        }
        for ax in spaces
    ]
    picture = still_picture(figure)
    width, height = figure.get_size_inches()
    setup = {
        "alt": alt,
        "spaces": found,
        "behind": _picture_without(spaces, figure),
        "shape": width / height,
        "width": PIXELS_PER_INCH * width,
    }
    publish("sketch", setup, "null", picture)


def _is_framed(ax: Any) -> bool:
    return bool(getattr(ax, "_axis3don", True))  # Matplotlib has no getter for set_axis_off


def _picture_without(spaces: list[Any], figure: Figure) -> str:
    from .scene import turns_with

    framed = list(filter(_is_framed, spaces))
    shown = [artist for ax in spaces for artist in turns_with(ax) if artist.get_visible()]
    try:
        for ax in framed:
            ax.set_axis_off()
        for artist in shown:
            artist.set_visible(False)
        return still_picture(figure)
    finally:
        for ax in framed:
            ax.set_axis_on()
        for artist in shown:
            artist.set_visible(True)


def _place(ax: Any, figure: Figure) -> dict[str, Any]:
    """Where Matplotlib puts the middle of the box, and how large, in widths of the figure."""
    from ...plots.marks import pixels_of
    from .scene import limits_of

    limits, azimuth = limits_of(ax), np.radians(ax.azim)
    aspect = ax.get_box_aspect() / max(ax.get_box_aspect())
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0]) / aspect * np.diff(limits).ravel()
    middle, beside = pixels_of(ax, limits.mean(axis=1) + np.outer([0, 1], right))
    width, height = figure.bbox.size
    return {
        "middle": [middle[0] / width, (height - middle[1]) / width],
        "size": abs(beside[0] - middle[0]) / width,
    }
