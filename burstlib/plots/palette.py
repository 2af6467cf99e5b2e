"""One colour for each kind of object, from Okabe and Ito's colour-blind-safe set."""

from typing import Any

COLORS = {
    "bursting": "#0072B2",  # also any trajectory with no other role
    "tonic": "#E69F00",
    "rest": "#777777",
    "equilibrium": "#000000",
    "cycle": "#56B4E9",
    "saddle": "#CC79A7",  # saddle orbits, and the boundaries of basins
    "slow": "#009E73",  # slow variables and their nullclines
    "pulse": "#D55E00",  # also whatever a figure points at
    "failed": "#000000",
}


def styled(chosen: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """Line properties in which the caller's win, also under short names such as `lw`."""
    from matplotlib import cbook, lines

    return defaults | cbook.normalize_kwargs(chosen, lines.Line2D)
