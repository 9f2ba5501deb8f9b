"""A bar on the terminal for a run that lasts."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_DELAY_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


@contextmanager
def progress_bar(progress: Callable[[], tuple[int, float]], budget: int | None) -> Iterator[None]:
    """`progress` tells the evaluations and the best fitness, which is NaN before the first.

    A thread asks it, since the search may stay in compiled code.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    has_ended = threading.Event()
    thread = threading.Thread(target=_draw, args=(progress, budget, has_ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def _draw(
    progress: Callable[[], tuple[int, float]], budget: int | None, has_ended: threading.Event
) -> None:
    from oas._bars import Bar

    with Bar(
        total=budget, unit=" evaluations", delay=_DELAY_SECONDS, leave=False, miniters=0
    ) as bar:
        while not has_ended.wait(_REFRESH_SECONDS):
            evaluations, best = progress()
            if not math.isnan(best):
                bar.set_description_str(f"best {best:.8g}", refresh=False)
                bar.update(evaluations - bar.n)
