"""How often the batches under way have called a user's function, for a progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_counters: list[Callable[[], int]] = []


@contextmanager
def counted(counter: Callable[[], int]) -> Iterator[None]:
    _counters.append(counter)
    try:
        yield
    finally:
        _counters.remove(counter)


def calls_so_far() -> int:
    return sum(counter() for counter in list(_counters))
