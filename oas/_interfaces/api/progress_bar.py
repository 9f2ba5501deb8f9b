"""A bar on the terminal for a run that lasts."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager

from oas._input.terminal.bars import Bar, live_bar


def progress_bar(
    progress: Callable[[], tuple[int, float]], budget: int | None
) -> AbstractContextManager[Bar]:
    """`progress` tells the evaluations and the best fitness, which is NaN before the first."""

    def show(bar: Bar) -> None:
        evaluations, best = progress()
        if not math.isnan(best):
            bar.set_description_str(f"best {best:.14g}", refresh=False)
            bar.update(evaluations - bar.n)

    return live_bar(show, total=budget, unit=" evaluations")
