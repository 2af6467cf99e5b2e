"""Load the script of the live figures once, from a file that all pages share.

Each output carries its own copy, so that it works in any notebook.
"""

import hashlib
import re
from pathlib import Path
from typing import Any

RUNTIME = re.compile(r"<script data-burstlib-runtime>(.*?)</script>", re.S)


def link_script(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    linked = set()

    def link(match: re.Match[str]) -> str:
        name = f"_static/live-{hashlib.sha256(match[1].encode()).hexdigest()[:12]}.js"
        if name in linked:
            return ""
        linked.add(name)
        path = Path(app.outdir) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(match[1], encoding="utf-8")
        return f'<script src="{context["pathto"](name, 1)}"></script>'

    if "body" in context:
        context["body"] = RUNTIME.sub(link, context["body"])


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", link_script)
    return {"parallel_read_safe": True}
