"""A progress bar that appears only when a call turns out to be slow."""

import os
from typing import Any

from tqdm import tqdm

QUIET_SECONDS = 3.0


def building_book() -> bool:
    """Whether the output goes to a static page, where nothing can move."""
    return os.environ.get("BOOK_STATIC", "") not in ("", "0")


def progress_bar(label: str, total: float) -> Any:
    return tqdm(
        desc=label,
        total=total,
        delay=QUIET_SECONDS,
        leave=False,
        disable=building_book(),
        bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
    )
