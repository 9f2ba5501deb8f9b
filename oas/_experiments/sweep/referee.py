"""Checking a batch that was computed elsewhere against a user's function, as imported here.

It promises that workers change the speed, and never a result. A worker imports the user's file
again, and so may draw other data, lack a file, or have made other calls before. The referee
compares the data of two imports, and evaluates two strings of each batch again. If anything
differs, that code runs in the command's own process from then on.

It takes no part in a search, and none in a job without a user's code.
"""

from dataclasses import replace

import numpy as np

from oas._compiling.user.importing.code import UserCode
from oas._compiling.user.importing.data import data_of
from oas._compiling.user.importing.loading import Imports, imports_for
from oas._compiling.user.incremental import Incremental
from oas._errors import ImportFailed, OasError, warn
from oas._input.rounding import differ_by_rounding_alone
from oas._plan.job import Job
from oas._plan.results.runs import Runs
from oas._problems.spaces.space import code_as_text
from oas._simulation.compute import simulate_with

_TRIES_FOR_NOISE = 20
_STARTS_PER_SETUP = 3
_ROUNDING = 1e-12
"""A library may add up in another order if it has fewer threads."""


class Referee:
    def __init__(self) -> None:
        self._imports = Imports()
        """Separate imports, so that its calls leave no trace in those that compute."""
        self._kept_here: set[UserCode] = set()
        self._noisy: set[UserCode] = set()
        self._noisy_from_outside: set[UserCode] = set()

    def keeps_here(self, job: Job) -> bool:
        return any(code in self._kept_here for code in job.user_code)

    def has_seen_noise(self, job: Job) -> bool:
        return job.problem.code in self._noisy or job.problem.code in self._noisy_from_outside

    def keep_here(self, job: Job, cause: str) -> None:
        if not self.keeps_here(job):
            names = " and ".join(code.name for code in job.user_code)
            warn(f"the runs with {names} are made in one process, without workers, as {cause}")
        self._kept_here.update(job.user_code)

    def accepts(self, job: Job, first: int, runs: Runs) -> bool:
        """If not, it keeps the job here from now on."""
        if job.user_code and not self.keeps_here(job):
            cause = self._difference(job, first, runs)
            if cause:
                self.keep_here(job, cause)
        return not self.keeps_here(job)

    def _difference(self, job: Job, first: int, runs: Runs) -> str | None:
        own = imports_for(job.user_code)
        try:
            if any(self._imports.first_data(c) != own.first_data(c) for c in job.user_code):
                return "each import makes other data; seed what the file draws"
        except ImportFailed as error:
            return f"a second import fails ({error})"
        try:
            if job.problem.code is None or self._agrees(job, first, runs):
                return None
            if self._has_noise_from_outside(job):
                self._noisy_from_outside.add(job.problem.code)
                return None
        except OasError as error:
            return f"a second import fails ({error})"
        return "two imports gave one string different values"

    def _agrees(self, job: Job, first: int, runs: Runs) -> bool:
        """On the first string of the batch, under the same noise, and on its best one."""
        assert job.problem.code
        if not _is_as_in(runs, self._first_value(job, first), runs.trace["fitness"][0]):
            return False
        if job.problem.code in self._noisy:
            return True
        best = int(np.argmax(job.problem.sign * runs.rows["fitness"]))
        string = runs.string_of(best, job.bits)
        assert string is not None
        at_best = replace(job, initial=code_as_text(string))
        value = self._first_value(at_best, 0)
        if _is_as_in(runs, value, runs.rows["fitness"][best]):
            return True
        others = (self._first_value(at_best, run) for run in range(1, _TRIES_FOR_NOISE))
        if any(other != value for other in others) and self._repeats(job):
            self._noisy.add(job.problem.code)
        return job.problem.code in self._noisy

    def _has_noise_from_outside(self, job: Job) -> bool:
        """Such as a clock's. Its values then differ although its data stays as it is."""
        code = job.problem.code
        assert code
        if self._repeats(job):
            return False
        with self._imports.active([code]):
            data = data_of(code.load())
        return data.is_complete and data == self._imports.first_data(code)

    def _repeats(self, job: Job) -> bool:
        return _are_alike([self._first_value(job, 0)], [self._first_value(job, 0)])

    def _first_value(self, job: Job, run: int) -> float:
        [value] = _first_values(job, range(run, run + 1), self._imports)
        return value


def require_one_instance(job: Job) -> None:
    """Each batch calls the `setup` of an `oas.Incremental`, even in the command's own process."""
    code = job.problem.code
    if code is None:
        return
    imports = imports_for([code])
    with imports.active([code]):
        if not isinstance(code.load(), Incremental):
            return
    values, again = (_first_values(job, range(_STARTS_PER_SETUP), imports) for _ in range(2))
    if not _are_alike(values, again):
        raise OasError(
            f"the copies of {job.problem.culprit} differ: they give one string different values. "
            "Seed what it draws when it is set up"
        )


def _first_values(job: Job, runs: range, imports: Imports) -> list[float]:
    """The values of the start points of these runs, at one call each."""
    start_only = replace(job, problem=replace(job.problem, optimum=None), budget=1)
    made = simulate_with(imports, start_only, runs.start, len(runs))
    points = made.rows["points"]
    return made.trace["fitness"][points.cumsum() - points].tolist()


def _are_alike(values: list[float], again: list[float]) -> bool:
    pairs = zip(values, again, strict=True)
    return all(differ_by_rounding_alone(one, other, values, _ROUNDING) for one, other in pairs)


def _is_as_in(runs: Runs, value: float, recorded: float) -> bool:
    return differ_by_rounding_alone(value, recorded, runs.trace["fitness"], _ROUNDING)
