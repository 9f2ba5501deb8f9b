"""Calling a user's operator from the search."""

from collections.abc import Iterable

import numpy as np
from numba.extending import is_jitted

from oas._compiled.native import Callback
from oas._errors import BadAnswer
from oas._numbers import shortened
from oas._plan.job import Job
from oas._plan.user_part import UserPart
from oas._user.frozen import Frozen
from oas._user.generators import OwnStates, global_generators, holdings, seed_all

_MOST_EMPTY_ANSWERS = 10**6
_STREAM = 2
"""A function's noise has none of these numbers in its seed, and a selector's has 1."""


class Operator:
    """A compiled one is called from Python too, so that it gets the same generator."""

    def __init__(self, job: Job, part: UserPart, stage: int, x: np.ndarray) -> None:
        self._part = part
        self._key = job.stream_key.tolist()
        self._stage = stage
        self._x = x
        self.positions = np.empty(job.n, np.uint32)
        self.callback = Callback(self._ask, f"the operator {part.name}")

    def begin(self, run: int) -> None:
        self._given = self._part.for_one_run()
        self._frozen = Frozen([self._given]) if is_jitted(self._given) else None
        self._mutate = self._frozen.functions[0] if self._frozen else self._given
        self._empty_answers = 0
        entropy = [*self._key, run, _STREAM, self._stage]
        self._rng = np.random.default_rng(entropy)
        self._states = OwnStates([])
        if self._part.code:
            held = holdings(self._given)
            self._states = OwnStates(held.generators)
            with self._states:
                seed_all([*global_generators(held.has_compiled_code), *held.generators], entropy)

    def end(self) -> None:
        if self._frozen:
            self._frozen.require_current()

    def _ask(self) -> float:
        with self._states:
            answer = self._mutate(self._x.astype(np.int64), self._rng)
        positions = _positions_in(answer, len(self._x))
        self._empty_answers = 0 if positions else self._empty_answers + 1
        if self._empty_answers == _MOST_EMPTY_ANSWERS:
            raise BadAnswer(f"returned no position {_MOST_EMPTY_ANSWERS:,} times in a row")
        self.positions[: len(positions)] = positions
        return len(positions)


def _positions_in(answer: object, n: int) -> list[int]:
    """One whole number, or any collection of them."""
    plain = answer.tolist() if isinstance(answer, np.ndarray) else answer
    positions: dict[int, None] = {}  # A set that keeps its order.
    for position in plain if isinstance(plain, Iterable) else [plain]:
        if not isinstance(position, int | np.integer) or isinstance(position, bool):
            raise BadAnswer(
                f"returned {shortened(answer)}; give the positions to flip, as integers"
            )
        if not 0 <= int(position) < n:
            raise BadAnswer(f"returned the position {position}, which is not from 0 to {n - 1}")
        if position in positions:
            raise BadAnswer(
                f"returned the position {position} twice; give the positions to flip, and not "
                "the new string"
            )
        positions[int(position)] = None
    return list(positions)
