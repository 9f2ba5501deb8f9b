"""What a terminal shows while it waits: a bar after a second."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import TypeVar

from oas._input.terminal.bars import Bar, live_bar
from oas._simulation.bits.calls import calls_so_far

T = TypeVar("T")
_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"


def progress(title: str, total: int) -> AbstractContextManager[Bar]:
    """Within a long run, the clock moves, and so do the calls that this process makes."""

    def show_calls(bar: Bar) -> None:
        calls = calls_so_far()
        bar.set_postfix_str(f"{calls:,} calls in this batch" if calls else "", refresh=False)

    return live_bar(show_calls, desc=title, total=total, bar_format=_LAYOUT)


def with_progress(title: str, total: int, items: Iterable[T]) -> Iterator[T]:
    with progress(title, total) as bar:
        for item in items:
            yield item
            bar.update()
