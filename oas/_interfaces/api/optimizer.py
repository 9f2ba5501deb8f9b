"""A run that the user drives."""

import math
import os
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, NoReturn, overload

from oas._errors import BadAnswer, OasError
from oas._experiments.config.initial import initial_code
from oas._input.answers import as_fitness, is_a_failure
from oas._input.numbers import require_flag, require_whole
from oas._input.rounding import differ_by_rounding_alone
from oas._interfaces.api.journaled_search import JournaledSearch
from oas._interfaces.api.recorded_run import (
    as_row,
    description_of,
    recorded_run,
    require_the_same_run,
    require_whole_rows,
)
from oas._interfaces.api.rules import ADVISED_RULE, PAPERS_RULE, Portfolio, RuleOrPlan, plan_for
from oas._plan.job import DEFAULT_SEED, MAX_BUDGET, Job
from oas._problems.fitness._problem import Problem
from oas._problems.spaces.product import SpaceOrSize, space_of
from oas._problems.spaces.space import BadPoint, Point, packed, passes
from oas._simulation.abilities import MAX_PARALLEL
from oas._simulation.archive.amendments import never_measured
from oas._simulation.archive.archive import Archive
from oas._simulation.archive.estimates import FitnessEstimate
from oas._simulation.archive.journal import Journal, opened_journal
from oas._simulation.archive.known.gathering import known_rows
from oas._simulation.archive.rows import CHOICE, FAILED, KNOWN, NOT_ASKED, REPORT, TOLD, Row
from oas._simulation.job_checks import checked_job

if TYPE_CHECKING:
    import pandas as pd

_TOLD_AS_FAILED = "was told as failed"


class Optimizer:
    """A search that you drive: ask it for points, evaluate them, and tell it the values.

    Values may be told in any order. Threads may share an `Optimizer`.

    Parameters
    ----------
    n : int, space, or dict of spaces
        The number of bits, or a space such as `Integer(1, 9)`. A dict gives its spaces names.
    rule : str, sequence of Stage, controller or callable, optional
        The name of a rule or an algorithm, such as `"kfail"` or `"rls"`; a list of stages; or your
        own controller or selector.
        The default is `"frugal2"`, or `"kfail"` with a `portfolio`, or the journal's rule.
    portfolio : list, optional
        The algorithms that a switching rule chooses among: names, mappings or stages.
    maximize : bool, default True
        With False, lower values are better.
    seed : int, default 2026
        The same seed and arguments give the same result.
    initial : point or path, optional
        The start point. By default it is random, or the best of `known`.
    known : pairs, DataFrame, path or Optuna study, optional
        Earlier measurements: pairs of a point and its value, a `history`, a CSV file, or a study
        or its table. They do not count as evaluations.
    journal : path, optional
        A CSV file that gets each question and answer. With it, the `Optimizer` can be closed or
        killed at any time, and opened again with the same arguments.
    feasible : callable, optional
        A cheap test that takes a point and returns True or False. Only points that pass it are
        asked for.
    noisy : bool, default False
        Ask for the best points again, and report a mean of fresh measurements.
    known_defaults : dict, optional
        For a variable that those measurements lack: the value that they had.
    known_column : str, optional
        The column of their values, unless that is `fitness` or the only one left.

    Attributes
    ----------
    best_x : point or None
        The best point so far.
    best_fitness : float or None
        Its value. With `noisy`, it is None until that point has been measured afresh.
    fitness_sem : float or None
        With `noisy`, `best_fitness` ± 1.96 times this is a 95% interval.
    evaluations : int
        The values and failures told, without those of `known`.
    pending : list of points
        The points that were asked for and not told.
    failed : list of points
        The points that have failed and have no value. `tell` still takes one for each.
    history : DataFrame
        A row for each told point, with its `fitness`, `round` and `error`.

    Examples
    --------
    >>> optimizer = oas.Optimizer(oas.Integer(0, 20), maximize=False)
    >>> for _ in range(5):
    ...     for x in optimizer.ask(4):
    ...         optimizer.tell(x, abs(x - 13))
    >>> optimizer.best_x, optimizer.evaluations
    (13, 20)
    """

    def __init__(
        self,
        n: SpaceOrSize,
        *,
        rule: RuleOrPlan | None = None,
        portfolio: Portfolio | None = None,
        maximize: bool = True,
        seed: int = DEFAULT_SEED,
        initial: object = None,
        known: object = None,
        journal: str | os.PathLike[str] | None = None,
        feasible: Callable[[Point], object] | None = None,
        noisy: bool = False,
        known_defaults: Mapping[str, object] | None = None,
        known_column: str | None = None,
    ) -> None:
        self._space = space = space_of("n", n, feasible)
        maximize = require_flag("maximize", maximize)
        noisy = require_flag("noisy", noisy)
        problem = Problem(
            "Optimizer", space.n, None, maximize=maximize, own_space=space, is_noisy=noisy
        )
        earlier = known_rows(known, self._space, noisy, known_column, known_defaults, maximize)
        self._lock = threading.RLock()
        with ExitStack() as stack:
            self._journal = stack.enter_context(opened_journal(journal, space)) or Journal()
            require_whole_rows(self._journal)
            recorded = recorded_run(self._journal)
            if rule is None:
                usual = ADVISED_RULE if portfolio is None else PAPERS_RULE
                rule = str(recorded.get("rule") or usual)
            plan = plan_for(rule, portfolio, space)
            start = initial_code(initial, space)
            draft = Job(plan, problem, "bits", budget=MAX_BUDGET, seed=seed, initial=start)
            self._job = checked_job(draft)
            own = description_of(self._job, rule)
            if recorded:
                require_the_same_run(self._journal, recorded, own)
            self._search = JournaledSearch(self._job, self._journal)
            stack.callback(self._search.close)
            new = [] if recorded else [as_row(own)]
            self._search.add([*new, *self._not_yet_known(earlier)])
            self._opened = stack.pop_all()

    # Asking and telling.

    @overload
    def ask(self) -> Point: ...
    @overload
    def ask(self, k: int) -> list[Point]: ...
    def ask(self, k: int | None = None) -> Point | list[Point]:
        """Ask for new points.

        Parameters
        ----------
        k : int, optional
            How many.

        Returns
        -------
        point or list of points
            One point, or a list if `k` is given. None, or fewer than k, come only if the search
            is exhausted.
        """
        count = 1 if k is None else require_whole("k", k, 0, MAX_PARALLEL)
        with self._lock:
            self._require_open()
            questions = self._search.ask(count) if count else []
        points = [self._space.point_of(question.string) for question in questions]
        return points if k is not None else next(iter(points), None)

    def tell(self, x: object, value: object) -> None:
        """Tell the value of a point.

        Parameters
        ----------
        x : point
            Any point of the space, whether it was asked for or not.
        value : float or None
            None or NaN means that the evaluation has failed.
        """
        string = self._string_of("tell", x)
        try:
            number = FAILED if is_a_failure(value) else as_fitness(value)
        except BadAnswer as error:
            raise OasError(f"tell: the value is {str(error).removeprefix('returned ')}") from None
        if not passes(self._space, self._space.unpacked(string)):
            raise OasError("tell: the point is not feasible")
        with self._lock:
            self._require_open()
            note = _TOLD_AS_FAILED if math.isnan(number) else ""
            row = self._search.asker.as_answer(Row(string, number, TOLD, note=note))
            if self._is_news("tell", row):
                self._search.add([row])

    def withdraw(self, x: object) -> None:
        """Give up a pending point. That is no failure, and the search goes on without it.

        Parameters
        ----------
        x : point
            A pending point. It is not asked for again, but can still be told.
        """
        string = self._string_of("withdraw", x)
        with self._lock:
            self._require_open()
            question = self._archive.question_for(Row(string))
            if question.in_round == NOT_ASKED:
                point = self._space.text_of(string)[:200]
                raise OasError(f"withdraw: the point {point} is not pending")
            self._search.add([question.withdrawn()])

    def close(self) -> None:
        """Free the journal, as the end of a `with` block does. Results can still be read."""
        with self._lock:
            self._opened.close()

    def __enter__(self) -> "Optimizer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    # What it knows.

    @property
    def best_x(self) -> Point:
        """None before the first value, as is `best_fitness`."""
        with self._lock:
            best = self._search.asker.reported_point()
        return None if best is None else self._space.point_of(best)

    @property
    def best_fitness(self) -> float | None:
        """With `noisy`, it is None until the best point has been measured afresh."""
        estimate = self._estimate()
        return None if math.isnan(estimate.mean) else estimate.mean

    @property
    def fitness_sem(self) -> float | None:
        """With `noisy`: `best_fitness` ± 1.96 times this is a 95% interval."""
        estimate = self._estimate()
        return None if math.isnan(estimate.sem) else estimate.sem

    @property
    def evaluations(self) -> int:
        """The points told, whether they have failed or not. Those of `known` do not count."""
        with self._lock:
            return self._search.asker.evaluations

    @property
    def pending(self) -> list[Point]:
        with self._lock:
            questions = self._archive.questions.values()
            new_first = sorted(questions, key=lambda question: question.purpose in (CHOICE, REPORT))
            return [self._space.point_of(question.string) for question in new_first]

    @property
    def failed(self) -> list[Point]:
        """The points that have failed and have no value. `tell` still takes one for each."""
        with self._lock:
            strings = never_measured(self._archive.rows, self._space.without_test())
            return [self._space.point_of(string) for string in strings]

    @property
    def history(self) -> "pd.DataFrame":
        with self._lock:
            return self._search.asker.history().table()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "an Optimizer cannot be pickled or copied. Give it a `journal`, and open another on "
            "that; or give its `history` to another as `known`"
        )

    def __repr__(self) -> str:
        counts = f"evaluations={self.evaluations}, pending={len(self._archive.questions)}"
        return f"Optimizer({counts}, best_fitness={self.best_fitness!r})"

    @property
    def _archive(self) -> Archive:
        with self._lock:
            return self._search.asker.archive

    def _estimate(self) -> FitnessEstimate:
        with self._lock:
            return self._search.asker.reported_fitness()

    # Checks.

    def _string_of(self, source: str, x: object) -> bytes:
        try:
            return packed(self._space.code(x))
        except BadPoint as error:
            raise OasError(f"{source}: the point {error}") from None

    def _require_open(self) -> None:
        if not self._search.is_open:
            raise OasError("Optimizer: is closed; open another on its journal")

    def _not_yet_known(self, earlier: Sequence[Row]) -> list[Row]:
        """Under noise each row counts, but none again that the journal has got before."""
        if not self._job.problem.is_noisy:
            return [row for row in earlier if self._is_news("known", row)]
        answers = [row for row in self._journal.rows if row.is_an_answer]
        recorded = Counter((row.string, repr(row.value)) for row in answers)
        new = []
        for row in earlier:
            recorded[row.string, repr(row.value)] -= 1
            if recorded[row.string, repr(row.value)] < 0:
                new.append(row)
        return new

    def _is_news(self, source: str, row: Row) -> bool:
        """Whether the row adds anything. A second answer that differs is refused."""
        archive = self._archive
        if archive.is_news(row):
            return True
        earlier = archive.values[row.string]
        if row.has_failed and (math.isnan(earlier) or row.status == KNOWN):
            return False
        if differ_by_rounding_alone(earlier, row.value, archive.values.values()):
            return False
        answer = "a failure" if row.has_failed else repr(row.value)
        point = self._space.text_of(row.string)[:200]
        raise OasError(
            f"{source}: gives {answer} to the point {point}, which has {earlier!r} already. "
            "Repeated measurements need noisy=True"
        )
