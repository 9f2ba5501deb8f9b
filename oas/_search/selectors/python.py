"""A user's selector: called with each `Step`, it names the next algorithm."""

from numbers import Integral
from typing import TypeGuard

import numpy as np

from oas._compiling.compiled.native import Callback
from oas._compiling.compiled.turn import NO_LIMIT, Turn
from oas._compiling.user.importing.generators import OwnStates, holdings
from oas._compiling.user.replay_log import ReplayLog
from oas._errors import BadAnswer
from oas._input.numbers import shortened
from oas._search.algorithm_parts.user_part import UserPart
from oas._search.selectors._selector import CompiledSelector, Selection, SelectorKind
from oas._search.selectors._step import Step


class _Asker:
    def __init__(self, selection: Selection, selector: UserPart, turn: Turn) -> None:
        self._selection = selection
        self._selector = selector
        self._turn = turn
        self._n = selection.problem.n
        self._names = tuple(algorithm.name for algorithm in selection.algorithms)
        self.replay_log: ReplayLog[tuple[int, int]] = ReplayLog()

    def begin(self, run: int) -> None:
        self._rng = np.random.default_rng(self._selection.entropy(run))

    def __call__(self) -> float:
        """After a guessed value, its last choice is taken to hold."""
        turn = self._turn
        if not self.replay_log.follows_a_guess:
            turn.stage, turn.patience = self.replay_log.answer(self._choice)
        elif turn.stage < 0:
            turn.stage, turn.patience = 0, 1
        turn.quota = NO_LIMIT
        return 0.0

    def _choice(self) -> tuple[int, int]:
        turn = self._turn
        sign = self._selection.problem.sign
        is_first = turn.stage < 0
        improved = turn.has_succeeded
        if is_first:
            self._choose = self._selector.for_one_run()
            held = holdings(self._choose).generators if self._selector.code else []
            self._choose = OwnStates(held).around(self._selector.with_args(self._choose))
        step = Step(
            None if is_first else turn.stage,
            turn.failures + 1 if improved else turn.failures,
            turn.spent,
            sign * turn.before,
            sign * turn.fitness,
            improved,
            self._n,
            self._names,
            self._rng,
        )
        return self._understood(self._choose(step))

    def _understood(self, answer: object) -> tuple[int, int]:
        choice, iterations = (
            answer if isinstance(answer, tuple) and len(answer) == 2 else (answer, 1)
        )
        if isinstance(choice, str) and self._names.count(choice) == 1:
            choice = self._names.index(choice)
        if not _is_count(choice) or not 0 <= choice < len(self._names):
            raise BadAnswer(
                f"returned {shortened(answer)}, which names no algorithm: give an index from 0 to "
                f"{len(self._names) - 1}, or a name that stands once in {', '.join(self._names)}"
            )
        if not _is_count(iterations) or iterations < 1:
            raise BadAnswer(f"returned {shortened(answer)}: iterations are a whole number from 1")
        return int(choice), min(int(iterations), NO_LIMIT)


def _is_count(value: object) -> TypeGuard[int]:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def build(selection: Selection, turn: Turn) -> CompiledSelector:
    user = selection.user
    assert user
    asker = _Asker(selection, user, turn)
    callback = Callback(asker, f"the selector {user.name}")
    return CompiledSelector(
        callback, begin=asker.begin, callback=callback, replay_log=asker.replay_log
    )


SELECTOR = SelectorKind(build)
