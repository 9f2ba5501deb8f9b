"""A user's answers, kept so that a run can go over the same stretch again without asking twice.

A user's object may not be copyable. With this log, it sees each step once, and never a guess.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class ReplayLog(Generic[T]):
    def __init__(self) -> None:
        self.is_on = False
        self.follows_a_guess = False
        self._entries: list[tuple[bytes, T]] = []
        self._place = 0

    def answer(self, ask: Callable[[], T], question: bytes = b"") -> T:
        """Where the question differs from before, the run has taken another way."""
        if not self.is_on:
            return ask()
        if self._place == len(self._entries) or self._entries[self._place][0] != question:
            self._entries[self._place :] = [(question, ask())]
        self._place += 1
        return self._entries[self._place - 1][1]

    def rewind(self) -> None:
        self._place = 0
        self.follows_a_guess = False

    def drop_the_past(self) -> None:
        del self._entries[: self._place]
        self._place = 0

    def clear(self) -> None:
        self._entries = []
        self.rewind()
