"""Run the notebooks for a static page, several at once, and again when the library changes."""

import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from sphinx.util import logging

MOST_AT_ONCE = 4  # a notebook may take 1 GB


def fingerprint(root: Path) -> str:
    """A hash of everything besides a notebook's own code that decides its outputs."""
    kinds = ("py", "js", "css", "ttf")
    sources = [path for kind in kinds for path in root.glob(f"burstlib/**/*.{kind}")]
    digest = hashlib.sha256()
    for path in sorted([*sources, root / "requirements.txt"]):
        digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def configure(app: Any, config: Any) -> None:
    os.environ["BOOK_STATIC"] = "1"
    # Threads in the linear algebra would only fight the other notebooks for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    current = Path(app.outdir).parent / "executed" / fingerprint(Path(app.srcdir))
    for folder in current.parent.glob("*"):
        if folder != current:
            shutil.rmtree(folder)
    config.nb_execution_cache_path = str(current)


def is_cached(cache: Any, path: Path) -> bool:
    try:
        cache.match_cache_file(str(path))
    except KeyError:
        return False
    return True


def executed(timeout: int, path: Path) -> Any:
    notebook = nbformat.read(path, 4)
    return single_nb_execution(notebook, str(path.parent), timeout, allow_errors=False)


def fill_cache(app: Any, env: Any, names: list[str]) -> None:
    """MyST-NB runs one notebook at a time, and reports any that could not be run here."""
    cache = get_cache(app.config.nb_execution_cache_path)
    notebooks = [path for name in names if (path := Path(env.doc2path(name))).suffix == ".ipynb"]
    stale = [path for path in notebooks if not is_cached(cache, path)]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_AT_ONCE)) as pool:
        results = pool.map(partial(executed, app.config.nb_execution_timeout), stale)
        for path, result in zip(stale, results, strict=True):
            logging.getLogger(__name__).info("ran %s in %.0f s", path.name, result.time)
            if result.err is None:
                bundle = CacheBundleIn(
                    result.nb, str(path), data={"execution_seconds": result.time}
                )
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def setup(app: Any) -> dict[str, bool]:
    app.connect("config-inited", configure)
    app.connect("env-before-read-docs", fill_cache)
    return {"parallel_read_safe": True}
