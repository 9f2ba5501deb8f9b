"""What a terminal shows while it waits: a bar after a second, and a word on compiling."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from oas._bars import Bar
from oas._compiled import WHEN_COMPILING

T = TypeVar("T")


def _say_compiling() -> None:
    if sys.stderr.isatty():
        Bar.write("Compiling an engine, in about ten seconds. Later runs reuse it.", sys.stderr)


WHEN_COMPILING.append(_say_compiling)


def progress(title: str, total: int, items: Iterable[T] | None = None) -> Bar:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return Bar(items, title, total, bar_format=layout, disable=None, delay=1, leave=False)
