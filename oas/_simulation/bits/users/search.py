"""Calling a user's search, with its `ask` and `tell`, from the loop."""

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from oas._compiling.compiled.native import Callback
from oas._errors import BadAnswer
from oas._input.numbers import is_masked, shortened
from oas._plan.job import Job
from oas._problems.spaces.space import BadPoint, Space, passes
from oas._search.algorithm_parts.user_part import UserPart
from oas._search.algorithms.python import Asked, Searching
from oas._simulation.bits.users.member import MOST_INFEASIBLE, Member

_BITS_AT_ONCE = 2**12


@dataclass(slots=True)
class _Question:
    given: object
    """As the search has put it."""
    is_single: bool
    strings: np.ndarray
    """The codes of its feasible points."""
    is_feasible: np.ndarray | None
    """For each of its points, if there is a constraint."""


class OutsideSearch(Member):
    state: Searching
    _methods: dict[str, Callable[..., object]]
    _asked: _Question | None

    def __init__(self, job: Job, part: UserPart, stage: int, space: Space, x: np.ndarray) -> None:
        super().__init__(job, part, stage)
        self.name = f"the search {part.name}"
        self.callbacks = [
            Callback(each, self.name) for each in (self._ask, self._go_on, self._tell)
        ]
        ask, go_on, tell = self.callbacks
        self._room = max(1, _BITS_AT_ONCE // job.bits)
        self._all_rows = np.zeros((self._room, job.bits), bool)
        sizes = {"n": job.bits}
        asked = Asked(sizes, room=self._room, strings=self._all_rows.view(np.uint8))
        self._rows = self._all_rows
        self._values = asked.values
        self.state = Searching(sizes, ask=ask, go_on=go_on, tell=tell, asked=asked)
        self._space = space
        self._x = x
        self.on_winner: Callable[[np.ndarray], float] | None = None
        """A hook that gets the best string of each iteration, and returns NaN to end the run."""

    def _make(self) -> object:
        kind = self._part.load()
        assert callable(kind)
        self._seed(kind)
        make = partial(kind, **copy.deepcopy(self._part.args))
        return self._states.around(make)(
            self._space.n if self._space.is_bits else self._space.given, self._rng
        )

    def _take(self, given: object) -> None:
        super()._take(given)
        self._methods = {}
        for name in ("ask", "tell", "enter"):
            method = getattr(given, name, None)
            if callable(method):
                self._methods[name] = self._states.around(method)
            elif name != "enter":
                raise BadAnswer(f"has no method `{name}`")

    def release(self) -> None:
        super().release()
        self._methods = {}
        self._asked = None

    def _ask(self) -> float:
        """A search must not learn from a guess, so a run that looks ahead ends at its next step."""
        if self.replay_log.follows_a_guess:
            return math.nan
        self._asked = self.replay_log.answer(self._new_question)
        self._earlier_values: list[np.ndarray] = []
        self._set(self._asked.strings)
        return len(self._asked.strings)

    def _set(self, strings: np.ndarray) -> None:
        """As many as there is room for."""
        if len(strings) > self._room:
            strings = strings[: self._room]
        if len(strings) != len(self._rows):  # Slicing would take a tenth of a simple search's time.
            self._rows = self._all_rows[: len(strings)]
            self._values = self.state.asked.values[: len(strings)]
        self._rows[...] = strings

    def _new_question(self) -> _Question:
        """The first that has a feasible point."""
        space = self._space
        if self.state.is_entering and "enter" in self._methods:
            self._methods["enter"](space.point(self._x), self.state.parents_fitness)
        infeasible = 0
        while infeasible < MOST_INFEASIBLE:
            given = self._methods["ask"]()
            codes = _codes_in(given, space)
            is_single = codes.ndim == 1
            rows = codes[None] if is_single else codes
            if not space.feasible:
                return _Question(given, is_single, rows, None)
            is_feasible = np.array([passes(space, code) for code in rows], bool)
            question = _Question(given, is_single, rows[is_feasible], is_feasible)
            if is_feasible.any():
                return question
            self._answer(question, np.zeros(0))
            infeasible += len(rows)
        raise BadAnswer(f"asked for no feasible point among {infeasible:,}")

    def _go_on(self) -> float:
        assert self._asked
        self._earlier_values.append(self._values.copy())
        self._set(self._asked.strings[self.state.index :])
        return 0.0

    def _tell(self) -> float:
        if self.replay_log.follows_a_guess:
            return math.nan
        assert self._asked
        values = self._values
        if self._earlier_values:
            values = np.concatenate([*self._earlier_values, values])
        self.replay_log.answer(partial(self._answer, self._asked, values))
        if self.on_winner:
            return self.on_winner(self._asked.strings[values.argmax()])
        return 0.0

    def _answer(self, question: _Question, feasible_values: np.ndarray) -> None:
        """A point that is not feasible is free, and has the worst value."""
        if question.is_feasible is None:
            values = feasible_values.copy()
        else:
            values = np.full(len(question.is_feasible), -math.inf)
            values[question.is_feasible] = feasible_values
        self._methods["tell"](question.given, values.item() if question.is_single else values)


def _codes_in(answer: object, space: Space) -> np.ndarray:
    """The code of one point, or a row for each point in a list."""
    if space.is_bits:
        return _strings_in(answer, space.bits)
    try:
        return space.code(answer)
    except BadPoint as error:
        fault = error
    if isinstance(answer, list | tuple | np.ndarray) and len(answer):
        with suppress(BadPoint):
            return np.array([space.code(point) for point in answer])
    raise BadAnswer(f"asked for neither a point nor a list of points: it {fault}")


def _strings_in(answer: object, n: int) -> np.ndarray:
    """One string, or a row for each of several."""
    if type(answer) is not np.ndarray and is_masked(answer):
        raise BadAnswer("asked for a string with a masked entry")
    try:
        strings = np.asarray(answer)
    except ValueError:
        raise BadAnswer("asked for strings of different lengths") from None
    if strings.size == 0 or answer is None:
        raise BadAnswer("asked for no string")
    if strings.ndim not in (1, 2) or strings.dtype.kind not in "biufO":
        raise BadAnswer(f"asked for {shortened(answer)}, which is not zeros and ones")
    if strings.shape[-1] != n:
        raise BadAnswer(f"asked for a string of {strings.shape[-1]} bits, and n is {n}")
    if strings.dtype.kind != "O":  # Comparing bytes is the quickest way to see that all is well.
        ones = strings.astype(bool)
        if ones.astype(strings.dtype).tobytes() == strings.tobytes():
            return ones
    ones = strings == 1
    is_wrong = strings != ones
    if is_wrong.any():
        wrong = strings[is_wrong].tolist()[0]
        raise BadAnswer(f"asked for a string with {shortened(wrong)}, which is neither 0 nor 1")
    return ones
