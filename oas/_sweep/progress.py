"""What a terminal shows while it waits: a bar after a second, and a word on compiling."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

from oas._compiled import WHEN_COMPILING

T = TypeVar("T")


def _say_compiling() -> None:
    if sys.stderr.isatty():
        tqdm.write("Compiling an engine, in about ten seconds. Later runs reuse it.", sys.stderr)


WHEN_COMPILING.append(_say_compiling)


def progress(title: str, total: int, items: Iterable[T] | None = None) -> "tqdm[T]":
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(items, title, total, bar_format=layout, disable=None, delay=1, leave=False)
