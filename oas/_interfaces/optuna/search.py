"""An `Optimizer` that follows a study, for as long as the study's space stays the same."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from oas._interfaces.api.optimizer import Optimizer
from oas._interfaces.api.rules import RuleOrPlan
from oas._interfaces.optuna.conditions import (
    ConditionalSpace,
    Numbers,
    asked_for,
    conditions_in,
    point_of,
)
from oas._interfaces.optuna.parameters import parameter_of
from oas._plan.job import digest
from oas._problems.spaces.space import Point
from oas._search.moves.walker import RandomPoints

CLAIM = "oas:claim"
"""A trial's system attribute: it tells other processes which configuration the trial will have."""
_MOST_FREE_ANSWERS = 30
_MOST_DRAWS = 100
_MOST_LISTED = 10**5
"""For one trial: so many proposals, random points and listed ones are tried in turn."""


class _Finished:
    """The configurations that trials have had, by the parameters that they have asked for."""

    def __init__(self) -> None:
        self._values: dict[tuple[int, ...], dict[tuple[float, ...], float | None]] = {}

    def add(self, numbers: Numbers, value: float | None) -> None:
        places = tuple(sorted(numbers))
        self._values.setdefault(places, {}).setdefault(
            tuple(map(numbers.__getitem__, places)), value
        )

    def is_whole(self, numbers: Numbers) -> bool:
        """Whether a complete trial has asked for just these. Others may have ended early."""
        return tuple(sorted(numbers)) in self._values

    def values_at(self, numbers: Numbers) -> Iterator[float | None]:
        """A trial that gets the same answers asks the same, whatever the other numbers are."""
        for places, values in self._values.items():
            key = tuple(map(numbers.get, places))
            if key in values:
                yield values[key]  # type: ignore[index]


class StudySearch:
    def __init__(
        self,
        distributions: Mapping[str, BaseDistribution],
        rule: RuleOrPlan | None,
        maximize: bool,
        rng: np.random.Generator,
    ) -> None:
        self.distributions = dict(distributions)
        self._places = {name: place for place, name in enumerate(distributions)}
        self._parameters = [*map(parameter_of, distributions.values())]
        self._rule = rule
        self._maximize = maximize
        self._rng = rng
        self._seen: set[int] = set()
        self._complete: list[Numbers] = []
        self._finished = _Finished()
        self._answers: list[tuple[Point, float | None]] = []
        self._proposed: dict[int, Point] = {}
        """By the numbers of the trials that are under way."""
        self._claimed: set[str] = set()
        """By other trials, as of the latest proposal."""
        self._conditions = conditions_in([], [])
        self._optimizer: Optimizer | None = None
        self._told: set[tuple[float, ...]] = set()
        lists = [each.numbers for each in self._parameters if each.numbers is not None]
        is_finite = len(lists) == len(self._parameters) and max(map(len, lists)) <= _MOST_LISTED
        self._listed = itertools.product(*lists) if is_finite else iter(())

    def params_for(self, trial: FrozenTrial, trials: Sequence[FrozenTrial]) -> dict[str, object]:
        """A second call for one trial replaces its point."""
        unseen = [each for each in trials if each.number not in self._seen]
        self._learn([each for each in unseen if each.state.is_finished()])
        if trial.number in self._proposed:
            self._give_up(self._proposed.pop(trial.number))
        self._claimed = self._claims_beside(trial, trials)
        running = (self._numbers_in(each) for each in unseen if each.state == TrialState.RUNNING)
        under_way = [numbers for numbers in running if numbers]
        under_way += [self._as_asked(point) for point in self._proposed.values()]
        point = self._new_point(under_way)
        self._proposed[trial.number] = point
        pairs = zip(self._parameters, point.values(), strict=True)
        return dict(zip(self._places, (each.value(number) for each, number in pairs), strict=True))

    # Sharing the study with other processes.

    def claim_of(self, trial: FrozenTrial) -> str:
        return self._claim_to(self._as_asked(self._proposed[trial.number]))

    def is_contested(self, trial: FrozenTrial, trials: Sequence[FrozenTrial]) -> bool:
        """Whether another trial has claimed its configuration since that was proposed."""
        return self.claim_of(trial) in self._claims_beside(trial, trials) - self._claimed

    def _claims_beside(self, trial: FrozenTrial, trials: Sequence[FrozenTrial]) -> set[str]:
        unseen = (each for each in trials if each.number not in self._seen)
        others = (each.system_attrs for each in unseen if each.number != trial.number)
        return {attributes[CLAIM] for attributes in others if CLAIM in attributes}

    def _claim_to(self, numbers: Numbers) -> str:
        """By names, as another process may have the parameters in other places."""
        names = list(self._places)
        return digest(sorted((names[place], float(number)) for place, number in numbers.items()))

    # Learning.

    def _numbers_in(self, trial: FrozenTrial) -> Numbers | None:
        """None if it lies outside the space."""
        numbers = {}
        for name, value in trial.params.items():
            if name in self._places:
                number = self._parameters[self._places[name]].number(value)
                if number is None:
                    return None
                numbers[self._places[name]] = number
        return numbers

    def _learn(self, trials: Sequence[FrozenTrial]) -> None:
        known = len(self._answers)
        complete = len(self._complete)
        unused: list[Point] = []
        for trial in sorted(trials, key=lambda trial: trial.state != TrialState.COMPLETE):
            self._seen.add(trial.number)
            proposed = self._proposed.pop(trial.number, None)
            self._note(trial, proposed)
            unused += filter(None, [proposed])
        if self._contradict_the_conditions(self._complete[complete:]):
            conditions = conditions_in(self._complete, self._parameters)
            if conditions != self._conditions:
                self._conditions = conditions
                self._optimizer = None
        if self._optimizer is None:
            self._begin_anew()
            return
        for point, value in self._answers[known:]:
            self._tell(point, value)
        for point in unused:
            self._give_up(point)

    def _note(self, trial: FrozenTrial, proposed: Point | None) -> None:
        """A pruned trial has no value, and counts as a failed one."""
        numbers = self._numbers_in(trial)
        if not numbers:
            return
        value = trial.value if trial.state == TrialState.COMPLETE else None
        if value is not None:
            self._complete.append(numbers)
        is_whole = value is not None or self._finished.is_whole(numbers)
        if is_whole:
            self._finished.add(numbers, value)
        if proposed and numbers.items() <= self._numbers_at(proposed).items():
            self._answers.append((proposed, value))
        elif is_whole:
            filled = [numbers.get(i, each.usual) for i, each in enumerate(self._parameters)]
            self._answers.append((point_of(filled), value))

    def _contradict_the_conditions(self, trials: Sequence[Numbers]) -> bool:
        usual = {place: each.usual for place, each in enumerate(self._parameters)}
        return any(asked_for(usual | each, self._conditions) != each for each in trials)

    def _begin_anew(self) -> None:
        space = ConditionalSpace(self._parameters, self._conditions)
        by_point = {tuple(point.values()): (point, value) for point, value in self._answers[::-1]}
        self._told = set(by_point)
        self._optimizer = Optimizer(
            space,  # type: ignore[arg-type]
            rule=self._rule,
            maximize=self._maximize,
            seed=int(self._rng.integers(2**31)),
            known=list(by_point.values())[::-1],
        )
        self._space = space
        self._random = RandomPoints(space, self._rng)

    def _tell(self, point: Point, value: float | None) -> None:
        """Of a configuration that was tried again, the first value counts."""
        assert self._optimizer
        if tuple(point.values()) in self._told:
            self._give_up(point)
        else:
            self._told.add(tuple(point.values()))
            self._optimizer.tell(point, value)

    def _give_up(self, point: Point) -> None:
        assert self._optimizer
        if point in self._optimizer.pending:
            self._optimizer.withdraw(point)

    # Proposing.

    def _numbers_at(self, point: Point) -> Numbers:
        """As a trial would report them."""
        pairs = zip(self._parameters, point.values(), strict=True)
        numbers = (each.number(each.value(number)) for each, number in pairs)
        return dict(enumerate(numbers))  # type: ignore[arg-type]

    def _as_asked(self, point: Point) -> Numbers:
        return asked_for(self._numbers_at(point), self._conditions)

    def _is_taken(self, point: Point, under_way: Sequence[Numbers]) -> bool:
        numbers = self._as_asked(point)
        return numbers in under_way or self._claim_to(numbers) in self._claimed

    def _new_point(self, under_way: Sequence[Numbers]) -> Point:
        """A repeat only if no other is found. The search gets the value of one for free."""
        assert self._optimizer
        for _ in range(_MOST_FREE_ANSWERS):
            point = self._optimizer.ask()
            if point is None:
                break
            values = list(self._finished.values_at(self._numbers_at(point)))
            if values:
                self._tell(point, values[0])
            elif self._is_taken(point, under_way):
                self._give_up(point)
            else:
                return point
        drawn = (self._space.point(self._random.anywhere()) for _ in range(_MOST_DRAWS))
        for point in itertools.chain(
            drawn, map(point_of, itertools.islice(self._listed, _MOST_LISTED))
        ):
            is_a_repeat = list(self._finished.values_at(self._numbers_at(point)))
            if not is_a_repeat and not self._is_taken(point, under_way):
                return point
        return self._space.point(self._random.anywhere())
