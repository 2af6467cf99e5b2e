"""The HTML around a live figure: its still picture, its numbers, and the script that runs it."""

from __future__ import annotations

import base64
import functools
import hashlib
import html
import io
import json
import re
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from ...plots.palette import COLORS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.M)
EXPORT = re.compile(
    r"^export (?=(?:class|function|const) \{?([\w\s,]+?)\s*(?:extends|[({=}]))", re.M
)
LEAST_DPI = 130


def _joined(name: str, done: set[str]) -> str:
    """A script after all that it imports. A browser would not load modules from a file: page."""
    if name in done:
        return ""
    done.add(name)
    text = files(__package__).joinpath("scripts", f"{name}.js").read_text(encoding="utf-8")
    imported = "".join(_joined(other, done) for _, other in IMPORT.findall(text))
    body = EXPORT.sub("", IMPORT.sub(r"const \1 = modules.\2;", text))
    exports = ",".join(names.strip().rstrip(",") for names in EXPORT.findall(text))
    return f"{imported}modules.{name} = (() => {{\n{body}return {{{exports}}};\n}})();\n"


@functools.cache
def runtime() -> tuple[str, str]:
    """The name of this version's code on a page, and a script that defines it unless it is there.

    A notebook may hold outputs of several versions, and each needs its own.
    """
    style = json.dumps(files(__package__).joinpath("style.css").read_text(encoding="utf-8"))
    body = f"const modules = {{}};\n{_joined('main', set())}return modules.main.install({style});"
    name = f"globalThis.burstlib_{hashlib.sha256(body.encode()).hexdigest()[:12]}"
    return name, f'{name} ??= (() => {{\n"use strict";\n{body}\n}})();\n'


def new_figure(height: float) -> Figure:
    """A figure for a still picture, of which pyplot does not know."""
    from matplotlib.figure import Figure

    return Figure(figsize=(6.4, height), facecolor="white", layout="constrained")


def still_picture(figure: Figure, **options: Any) -> str:
    """The figure as a data URL. It is closed, or a notebook would show it a second time."""
    from matplotlib import pyplot, rc_context

    picture = io.BytesIO()
    # Saving would crop the picture, or give a layout to a figure that has none, if these said so.
    with rc_context({"savefig.bbox": "standard", "figure.constrained_layout.use": False}):
        figure.savefig(picture, format="png", dpi=max(figure.dpi, LEAST_DPI), **options)
    pyplot.close(figure)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def publish(kind: str, setup: dict[str, Any], equations: str, picture: str) -> None:
    """All text travels in `setup`, an escaped attribute, and no script reads it as HTML."""
    from IPython.display import display

    name, script = runtime()
    data = json.dumps({**setup, "colors": COLORS}, allow_nan=False, separators=(",", ":"))
    text = (
        '<div class="burstlib-live tex2jax_ignore mathjax_ignore" data-lm-suppress-shortcuts '
        f'data-setup="{html.escape(data)}">'
        f'<img src="{picture}" alt="{html.escape(setup["alt"])}" style="max-width:100%">'
        f"<script data-burstlib-runtime>{script}</script>"
        f"<script>{name}.{kind}(document.currentScript.parentElement, {equations});</script></div>"
    )
    display({"text/html": text, "text/plain": setup["alt"]}, raw=True)
