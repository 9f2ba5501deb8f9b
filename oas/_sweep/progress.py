"""The progress bar. It shows after a second, and on a terminal only."""

from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def progress(title: str, total: int, items: Iterable[Any] | None = None) -> Any:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(items, title, total, bar_format=layout, disable=None, delay=1, leave=False)
