"""Calling a user's search, with its `ask` and `tell`, from the loop."""

import copy
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from oas._algorithms.python import Searching
from oas._compiled.native import Callback
from oas._engines.bits.users.member import Member
from oas._errors import BadAnswer
from oas._input.numbers import is_masked, shortened
from oas._plan.job import Job
from oas._plan.user_part import UserPart


class OutsideSearch(Member):
    state: Searching
    _methods: dict[str, Callable[..., object]]
    _asked: object

    def __init__(self, job: Job, part: UserPart, stage: int, x: np.ndarray) -> None:
        super().__init__(job, part, stage)
        self.name = f"the search {part.name}"
        self.callbacks = [
            Callback(each, self.name) for each in (self._ask, self._prepare, self._tell)
        ]
        ask, prepare, tell = self.callbacks
        self.state = Searching({"n": job.n}, ask=ask, prepare=prepare, tell=tell)
        self._x = x

    def _make(self) -> object:
        kind = self._part.load()
        assert callable(kind)
        self._seed(kind)
        make = partial(kind, **copy.deepcopy(self._part.args))
        return self._states.around(make)(len(self._x), self._rng)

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
        if self.tape.follows_a_guess:
            return math.nan
        self._asked, strings = self.tape.answer(self._new_strings)
        self._is_single = strings.ndim == 1
        self._strings = np.atleast_2d(strings)
        self._values: list[float] = []
        return len(self._strings)

    def _new_strings(self) -> tuple[object, np.ndarray]:
        if self.state.is_entering and "enter" in self._methods:
            self._methods["enter"](self._x.astype(np.int64), self.state.parents_fitness)
        asked = self._methods["ask"]()
        return asked, _strings_in(asked, len(self._x))

    def _prepare(self) -> float:
        if self.state.index:
            self._values.append(self.state.value)
        [positions] = (self._strings[self.state.index] != self._x).nonzero()
        self.state.positions[: len(positions)] = positions
        return len(positions)

    def _tell(self) -> float:
        if self.tape.follows_a_guess:
            return math.nan
        last = self.state.value
        values = last if self._is_single else np.append(self._values, last)
        self.tape.answer(partial(self._methods["tell"], self._asked, values))
        return 0.0


def _strings_in(answer: object, n: int) -> np.ndarray:
    """One string, or a row for each of several."""
    if is_masked(answer):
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
    ones = strings == 1
    is_bit = ones | (strings == 0)
    if not is_bit.all():
        wrong = strings[~is_bit].tolist()[0]
        raise BadAnswer(f"asked for a string with {shortened(wrong)}, which is neither 0 nor 1")
    return ones
