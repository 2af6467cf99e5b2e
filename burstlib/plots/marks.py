"""Arrows along a curve, and a label beside it.

Both find their places when the figure is drawn, so they suit the final limits, logarithmic and
three-dimensional axes, and insets. This module imports Matplotlib, and so is itself imported late.
"""

from copy import copy
from typing import Any, Self

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from ..arguments import Array

SIDES = {"above": (0, 1), "below": (0, -1), "left": (-1, 0), "right": (1, 0)}
ARROWHEAD = np.array([(0.55, 0), (-0.45, 0.33), (-0.25, 0), (-0.45, -0.33)])
LABEL_GAP = 3.0  # points


def pixels_of(ax: Any, points: Array) -> Array:
    if ax.name == "3d":
        from mpl_toolkits.mplot3d import proj3d

        points = np.column_stack(proj3d.proj_transform(*points.T, ax.get_proj())[:2])
    return np.asarray(ax.transData.transform(points))


def _visible_segments(line: Any) -> tuple[Array, Array]:
    """The ends, in pixels, of the parts of the line's segments that lie within its axes."""
    ax = line.axes
    with np.errstate(all="ignore"):
        if ax.name == "3d":
            pixels = pixels_of(ax, np.column_stack(line.get_data_3d()))
        else:  # the path as drawn: steps have corners, and axhline has coordinates of its own
            pixels = line.get_transform().transform(line.get_path().vertices)
        starts, moves = pixels[:-1], np.diff(pixels, axis=0)
        box = ax.figure.bbox if ax.name == "3d" and not line.get_clip_on() else ax.bbox
        edges = (box.get_points()[:, None] - starts) / moves
        enter = np.maximum(np.fmin(*edges).max(axis=1), 0)
        leave = np.minimum(np.fmax(*edges).min(axis=1), 1)
        seen = (enter < leave) & np.isfinite(moves).all(axis=1) & moves.any(axis=1)
    starts, moves = starts[seen], moves[seen]
    return starts + enter[seen, None] * moves, starts + leave[seen, None] * moves


def places_on(line: Any, shares: Array, near: Array) -> list[tuple[Array, Array]]:
    """Pixels and unit tangents, at shares of the visible length and nearest to given points."""
    starts, ends = _visible_segments(line)
    if not len(starts):
        return []
    moves = ends - starts
    lengths = np.maximum(np.hypot(*moves.T), 1e-300)
    reached = np.cumsum(lengths)
    found = []
    for distance in shares * reached[-1]:
        k = min(int(np.searchsorted(reached, distance)), len(reached) - 1)
        found.append((ends[k] - moves[k] * (reached[k] - distance) / lengths[k], k))
    for target in pixels_of(line.axes, near) if len(near) else ():
        along = np.clip(np.sum((target - starts) * moves, axis=1) / lengths / lengths, 0, 1)
        feet = starts + along[:, None] * moves
        k = int(np.argmin(np.hypot(*(feet - target).T)))
        found.append((feet[k], k))
    return [(place, moves[k] / lengths[k]) for place, k in found]


class Arrowheads(Artist):
    def __init__(self, line: Line2D, shares: Array, near: Array, sign: int, size: float) -> None:
        super().__init__()
        self.line, self.shares, self.near, self.sign, self.size = line, shares, near, sign, size
        self.set_zorder(line.get_zorder() + 0.1)
        self.set_in_layout(False)

    def within(self, view: Any) -> Self:
        """Without the heads asked for elsewhere, which would gather on the edges of an inset."""
        heads = copy(self)
        heads.near = self.near[[view.viewLim.contains(*point) for point in self.near]]
        return heads

    def draw(self, renderer: Any) -> None:
        if not (self.get_visible() and self.line.get_visible() and self.line.axes):
            return
        size = self.sign * renderer.points_to_pixels(self.size)
        for place, (dx, dy) in places_on(self.line, self.shares, self.near):
            corners = place + size * ARROWHEAD @ np.array([(dx, dy), (-dy, dx)])
            head = Polygon(corners, facecolor=self.line.get_color(), alpha=self.line.get_alpha())
            head.set(transform=IdentityTransform(), linewidth=0, snap=False)
            head.draw(renderer)


class CurveLabel(Text):
    def __init__(self, text: str, line: Line2D, shares: Array, near: Array, side: str) -> None:
        super().__init__(text=text, horizontalalignment="center", verticalalignment="center")
        self.line, self.shares, self.near, self.side = line, shares, near, side
        self.set(transform=IdentityTransform(), in_layout=False, zorder=6)

    def draw(self, renderer: Any) -> None:
        places = places_on(self.line, self.shares, self.near) if self.line.axes else []
        if not (places and self.axes):
            return
        place, (dx, dy) = places[0]
        normal, wanted = np.array([-dy, dx]), np.array(SIDES[self.side])
        facing = normal @ wanted
        # A curve that runs toward the wanted side has no such side, so take its upper right.
        normal *= np.sign(facing if abs(facing) > 1e-6 else normal.sum())
        half = np.array(self.get_window_extent(renderer).size) / 2
        # The box's nearest corner or edge faces the point, and clears the tangent.
        offset = half * np.clip(2.5 * normal, -1, 1)
        clearance = np.abs(normal) @ half + renderer.points_to_pixels(LABEL_GAP)
        centre = place + offset + (clearance - offset @ normal) * normal
        low, high = self.axes.bbox.get_points()
        self.set_position(np.maximum(np.minimum(centre, high - half), low + half))
        super().draw(renderer)


class Magnified(Artist):
    """Draws all that other axes hold into its own, by lending them its place and limits."""

    def __init__(self, source: Any) -> None:
        super().__init__()
        self.source = source
        self.left_out: list[Artist] = []
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        source, view = self.source, self.axes
        if view is None:
            return
        shown = [*source.images, *source.collections, *source.patches, *source.lines]
        shown += [
            artist.within(view) for artist in source.artists if isinstance(artist, Arrowheads)
        ]
        shown = [artist for artist in shown if artist not in self.left_out]
        position, in_layout = source.get_position().frozen(), source.get_in_layout()
        limits = source.viewLim.get_points().copy()
        try:
            source.set_position(view.get_position(), which="active")
            source.viewLim.set_points(view.viewLim.get_points().copy())
            for artist in sorted(shown, key=lambda artist: artist.get_zorder()):
                if artist.get_clip_on() and artist.get_gid() != "direction field":
                    artist.draw(renderer)
        finally:
            source.set_position(position, which="active")
            source.set_in_layout(in_layout)
            source.viewLim.set_points(limits)
