"""When a run that only meets known points has nothing left to find."""

from functools import cached_property

from oas._plan.job import Job
from oas._problems.spaces.product import Product

_LEAST_REPEATS = 100_000
_REPEATS_PER_BIT = 100
_NOISY_REPEATS_PER_VARIABLE = 50
_REPEATS_BEFORE_COUNTING = 1000


class Exhaustion:
    def __init__(self, job: Job) -> None:
        self._problem = job.problem
        self.most_repeats = max(_LEAST_REPEATS, _REPEATS_PER_BIT * job.n)
        """In a row. A run that has made so many is exhausted."""
        if job.problem.is_noisy:  # It then measures again, which is no loss.
            self.most_repeats = _NOISY_REPEATS_PER_VARIABLE * job.n

    def knows_all_feasible_points(self, points: int, repeats: int) -> bool:
        """Under a constraint a repeat costs many tests, so those of a small space are counted."""
        if repeats < _REPEATS_BEFORE_COUNTING or self._problem.is_noisy:
            return False
        return self._feasible_points is not None and points >= self._feasible_points

    @cached_property
    def _feasible_points(self) -> int | None:
        space = self._problem.users_space()
        return space.count_feasible() if isinstance(space, Product) and space.feasible else None
