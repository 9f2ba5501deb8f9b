"""Calling a user's operator from the search."""

from collections.abc import Iterable

import numpy as np

from oas._compiling.compiled.native import Callback
from oas._errors import BadAnswer
from oas._input.numbers import shortened
from oas._plan.job import Job
from oas._problems.spaces.space import BadPoint, Space, passes
from oas._search.algorithm_parts.user_part import UserPart
from oas._search.algorithms.python import Asking
from oas._simulation.bits.users.member import MOST_INFEASIBLE, Member

_MOST_EMPTY_ANSWERS = 10**6


class Operator(Member):
    state: Asking

    def __init__(self, job: Job, part: UserPart, stage: int, space: Space, x: np.ndarray) -> None:
        super().__init__(job, part, stage)
        self.name = f"the operator {part.name}"
        self.callbacks = [Callback(self._ask, self.name)]
        self.state = Asking({"n": job.bits}, operator=self.callbacks[0])
        self._space = space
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
        positions = self.replay_log.answer(self._new_positions, self._x.tobytes())
        self._positions[: len(positions)] = positions
        return len(positions)

    def _new_positions(self) -> list[int]:
        """An answer that is not feasible is free, and the operator is asked again."""
        for _ in range(MOST_INFEASIBLE):
            positions = self._positions_of(self._mutate(self._space.point(self._x), self._rng))
            if self._space.feasible is None or self._is_feasible(positions):
                break
        else:
            raise BadAnswer(f"gave no feasible point in {MOST_INFEASIBLE:,} tries")
        self._empty_answers = 0 if positions else self._empty_answers + 1
        if self._empty_answers == _MOST_EMPTY_ANSWERS:
            what = "no position" if self._space.is_bits else "the parent"
            raise BadAnswer(f"returned {what} {_MOST_EMPTY_ANSWERS:,} times in a row")
        return positions

    def _positions_of(self, answer: object) -> list[int]:
        """On bits an operator returns the positions to flip, and else the new point."""
        if self._space.is_bits:
            return _positions_in(answer, len(self._x))
        try:
            return np.flatnonzero(self._space.code(answer) != self._x).tolist()
        except BadPoint as error:
            raise BadAnswer(f"must return a point, and its answer {error}") from None

    def _is_feasible(self, positions: list[int]) -> bool:
        code = self._x.copy()
        code[positions] ^= 1
        return passes(self._space, code)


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
