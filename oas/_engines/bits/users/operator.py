"""Calling a user's operator from the search."""

from collections.abc import Iterable

import numpy as np

from oas._algorithms.python import Asking
from oas._compiled.native import Callback
from oas._engines.bits.users.member import Member
from oas._errors import BadAnswer
from oas._input.numbers import shortened
from oas._plan.job import Job
from oas._plan.user_part import UserPart

_MOST_EMPTY_ANSWERS = 10**6


class Operator(Member):
    state: Asking

    def __init__(self, job: Job, part: UserPart, stage: int, x: np.ndarray) -> None:
        super().__init__(job, part, stage)
        self.name = f"the operator {part.name}"
        self.callbacks = [Callback(self._ask, self.name)]
        self.state = Asking({"n": job.n}, operator=self.callbacks[0])
        self._x = x
        self._positions = self.state.positions

    def _make(self) -> object:
        operator = self._part.for_one_run()
        self._seed(operator)
        return operator

    def _take(self, given: object) -> None:
        super()._take(given)
        assert callable(given)
        operator = self._frozen.functions[0] if self._frozen else given
        self._mutate = self._states.around(self._part.with_args(operator))
        self._empty_answers = 0

    def _ask(self) -> float:
        positions = self.tape.answer(self._new_positions, self._x.tobytes())
        self._positions[: len(positions)] = positions
        return len(positions)

    def _new_positions(self) -> list[int]:
        answer = self._mutate(self._x.astype(np.int64), self._rng)
        positions = _positions_in(answer, len(self._x))
        self._empty_answers = 0 if positions else self._empty_answers + 1
        if self._empty_answers == _MOST_EMPTY_ANSWERS:
            raise BadAnswer(f"returned no position {_MOST_EMPTY_ANSWERS:,} times in a row")
        return positions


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
