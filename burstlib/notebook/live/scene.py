"""Read what Matplotlib axes hold, as shapes for sheet.js to draw.

This module imports Matplotlib, and so is itself imported late.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Affine2D
from mpl_toolkits.mplot3d import art3d

from ...arguments import Array
from ...equations.inline_tex import pieces
from ...plots.marks import SIDES, Arrowheads, CurveLabel

Shape = dict[str, Any]
STILL_ONLY = "still"  # the gid of an artist that the live figure leaves out
PIXELS_PER_POINT = 100 / 72
DASHES = {"-": [], "--": [6, 4], ":": [2, 3], "-.": [9, 3, 2, 3]}
HOLDS = {"left": 0, "top": 0, "right": 1, "bottom": 1, "baseline": 0.8}
DIGITS, MOST_POINTS = 5, 200_000
LEAST_BEND, LONGEST_SEGMENT = 2e-5, 0.01  # as shares of the axes


def rounded(points: Array, spans: Array) -> list[list[float]]:
    """Rows of numbers with no more digits than a magnified picture can show."""
    decimals = [DIGITS - math.floor(math.log10(abs(span))) for span in spans]
    return [[round(x, n) for x, n in zip(row, decimals, strict=True)] for row in points.tolist()]


def _css(color: Any, alpha: float | None = None) -> str:
    return colors.to_hex(colors.to_rgba(color, alpha), keep_alpha=True)


def line_style(line: Line2D) -> Shape:
    return {
        "kind": "line",
        "color": _css(line.get_color(), line.get_alpha()),
        "width": max(1, round(0.9 * PIXELS_PER_POINT * line.get_linewidth(), 1)),
        "dashes": DASHES[str(line.get_linestyle())],
    }


def mark_style(line: Line2D) -> Shape:
    marker = MarkerStyle(line.get_marker())
    path = marker.get_path().transformed(marker.get_transform() + Affine2D().scale(100))
    size = PIXELS_PER_POINT * line.get_markersize() / 100
    half = line.get_fillstyle() == "left"
    fill = line.get_markerfacecoloralt() if half else line.get_markerfacecolor()
    return {
        "kind": "marks",
        "outlines": [
            (size * np.array(x)).round(1).tolist() for x in path.to_polygons(closed_only=False)
        ],
        "fill": _css(fill, line.get_alpha()),
        "edge": _css(line.get_markeredgecolor(), line.get_alpha()),
        "half": half,
    }


def _points(line: Any) -> Array:
    columns = line.get_data_3d() if isinstance(line, art3d.Line3D) else line.get_xydata().T
    return np.column_stack([np.ma.filled(np.ma.asarray(x, float), np.nan) for x in columns])


def _path(line: Line2D, spans: Array) -> Array:
    """A line's points, less those at which it hardly bends."""
    points = _points(line)
    while True:
        shares = points / spans
        first, second = shares[1:-1:2] - shares[:-2:2], shares[2::2] - shares[1:-1:2]
        before, after = (np.linalg.norm(move, axis=1, keepdims=True) for move in (first, second))
        length = (before + after).ravel()
        aside = np.linalg.norm(first * after - second * before, axis=1)
        needless = (aside <= LEAST_BEND * length) & (length < LONGEST_SEGMENT)
        if needless.sum() <= len(points) // 20:
            return points
        points = np.delete(points, 2 * np.flatnonzero(needless) + 1, axis=0)


def _segments_at(mark: Arrowheads | CurveLabel, spans: Array) -> Array:
    """The segments of its line on which a mark stands, each by the number of its last point."""
    points = _path(mark.line, spans) / spans
    lengths = np.cumsum(np.nan_to_num(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    along = np.searchsorted(lengths, mark.shares * lengths[-1])
    middles = np.nan_to_num((points[1:] + points[:-1]) / 2, nan=np.inf)
    nearest = [np.linalg.norm(middles - point / spans, axis=1).argmin() for point in mark.near]
    return np.array([*along, *nearest], int) + 1


def _lines(line: Line2D, spans: Array, heads: list[Arrowheads]) -> Iterator[Shape]:
    points = _path(line, spans)
    known = np.isfinite(points).all(axis=1)
    if line.get_linestyle() != "None" and len(points) > 1:
        arrows = [(head.sign, int(k)) for head in heads for k in _segments_at(head, spans)]
        edges = np.flatnonzero(np.diff(known, prepend=False, append=False)).tolist()
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            own = [sign * (k - start) for sign, k in arrows if start < k < end]
            yield line_style(line) | {"points": rounded(points[start:end], spans), "arrows": own}
    if MarkerStyle(line.get_marker()):
        if line.get_markevery() is not None:
            raise ValueError("A live figure takes no markevery. Plot the marked points apart.")
        spots = _points(line)
        yield mark_style(line) | {"points": rounded(spots[np.isfinite(spots).all(axis=1)], spans)}


def _text(text: Text, point: Array, spans: Array, side: tuple[int, int] | None = None) -> Shape:
    alignments = text.get_horizontalalignment(), text.get_verticalalignment()
    hold = (
        [(1 - side[0]) / 2, (1 + side[1]) / 2] if side else [HOLDS.get(x, 0.5) for x in alignments]
    )
    return {
        "kind": "text",
        "point": rounded(np.array([point], float), spans)[0],
        "lines": [pieces(line) for line in text.get_text().split("\n")],
        "color": _css(text.get_color()),
        "size": PIXELS_PER_POINT * float(text.get_fontsize()),
        "hold": hold,
        "shift": [5 * side[0], -5 * side[1]] if side else [0, 0],
    }


def _surfaces(ax: Any, surface: Any, spans: Array) -> Iterator[Shape]:
    """Matplotlib gives out only projections, so take two in which the faces have one order."""
    views, before = [], ax.M
    for rows in ([0, 1, 2, 3], [2, 1, 2, 3]):
        ax.M = np.eye(4)[rows]
        surface.do_3d_projection()
        views.append([np.ma.filled(path.vertices[:-1], np.nan) for path in surface.get_paths()])
    ax.M = before
    faces = [np.column_stack([first, second[:, 0]]) for first, second in zip(*views, strict=True)]
    faces = [face[np.isfinite(face).all(axis=1)] for face in faces]  # short ones are padded
    fills = np.resize(surface.get_facecolor(), (len(faces), 4))
    # Shading is for one view. Take it out of each hue, and leave the shading to the page.
    brightness = np.maximum(fills[:, :3].max(axis=1, keepdims=True), 1e-9)
    _, hues = np.unique((fills[:, :3] / brightness).round(2), axis=0, return_inverse=True)
    for hue in np.unique(hues):
        members = np.flatnonzero(hues.ravel() == hue)
        own = [faces[k] for k in members if len(faces[k]) > 2]
        if not own:
            continue
        points, numbers = np.unique(np.vstack(own), axis=0, return_inverse=True)
        ends = np.cumsum([len(face) for face in own])[:-1]
        fill = fills[members[brightness[members].argmax()]]
        yield {
            "kind": "surface",
            "points": rounded(points, spans),
            "faces": [face.tolist() for face in np.split(numbers.ravel(), ends)],
            "color": _css(fill[:3]),
            "opacity": float(fill[3]),
        }


def view_of(ax: Any) -> dict[str, Any]:
    if ax.roll or getattr(ax, "_vertical_axis", 2) != 2:
        raise ValueError(
            "A live figure keeps its third axis upright: give no roll or vertical_axis."
        )
    aspect = ax.get_box_aspect() / max(ax.get_box_aspect())
    return {"azimuth": float(ax.azim), "elevation": float(ax.elev), "aspect": aspect.tolist()}


def turns_with(ax: Any) -> list[Any]:
    """What lies in the space of the axes, from the back to the front. `text2D` does not."""
    lines = sorted(ax.lines, key=lambda line: line.get_zorder())
    texts = [x for x in ax.texts if isinstance(x, art3d.Text3D | CurveLabel | Annotation)]
    return [*ax.collections, *ax.patches, *ax.images, *lines, *texts]


def limits_of(ax: Any) -> Array:
    if ax.name == "3d" and {ax.get_xscale(), ax.get_yscale(), ax.get_zscale()} != {"linear"}:
        raise ValueError("The axes must be linear. For a logarithm use a name such as 'log(x)'.")
    return np.array([getattr(ax, f"get_{x}lim")() for x in ("xyz" if ax.name == "3d" else "xy")])


def shapes_in(ax: Any) -> list[Shape]:
    """The curves, marks, arrows, surfaces and texts of some axes, from the back to the front."""
    spans, shapes = np.diff(limits_of(ax)).ravel(), list[Shape]()
    heads = [artist for artist in ax.artists if isinstance(artist, Arrowheads)]
    for artist in turns_with(ax):
        owner = artist.line if isinstance(artist, CurveLabel) else artist
        if STILL_ONLY in (artist.get_gid(), owner.get_gid()) or not artist.get_visible():
            continue
        if isinstance(artist, Line2D):
            shapes += _lines(artist, spans, [head for head in heads if head.line is artist])
        elif isinstance(artist, art3d.Poly3DCollection):
            shapes += _surfaces(ax, artist, spans)
        elif isinstance(artist, art3d.Text3D):
            shapes.append(_text(artist, np.array(artist.get_position_3d()), spans))
        elif isinstance(artist, CurveLabel):
            point = _path(owner, spans)[_segments_at(artist, spans)[0]]
            shapes.append(_text(artist, point, spans, SIDES[artist.side]))
        else:
            raise ValueError(
                f"A live figure cannot draw the {type(artist).__name__} on these axes. It takes "
                "what plot, plot_surface, text and bl.plots draw. Draw points with "
                f"ax.plot(x, y, z, 'o'), or pass gid={STILL_ONLY!r} to show it in print only."
            )
    if (count := sum(len(shape.get("points", ())) for shape in shapes)) > MOST_POINTS:
        raise ValueError(
            f"The curves and surfaces have {count:,} points, and a live figure takes at most "
            f"{MOST_POINTS:,}. Draw a shorter run, or one with a longer dt."
        )
    return shapes
