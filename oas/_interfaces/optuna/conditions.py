"""Which parameters a trial will ask for, as far as earlier trials show that."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from oas._interfaces.optuna.parameters import Parameter, Rounded
from oas._problems.spaces.product import Product
from oas._problems.spaces.variables import View

Numbers = dict[int, float]
"""A configuration: the numbers of some parameters, by their places in the space."""


class Condition(NamedTuple):
    child: int
    parent: int
    idle_at: frozenset[float | None]
    """The child is not asked for at these numbers of its parent. None: the parent is not either."""


def conditions_in(trials: Sequence[Numbers], parameters: Sequence[Parameter]) -> list[Condition]:
    """Parents come before their children, as each trial has its numbers in the order of asking."""
    conditions = []
    depths = {place: depth for trial in trials for depth, place in enumerate(trial)}
    for child in sorted(depths, key=depths.__getitem__):
        asking = [trial for trial in trials if child in trial]
        others = [trial for trial in trials if child not in trial]
        if not others:
            continue
        earlier = list(asking[0])[: list(asking[0]).index(child)]
        candidates = []
        for parent in earlier:
            if parameters[parent].numbers is not None:
                idle_at = frozenset(trial.get(parent) for trial in others)
                if idle_at.isdisjoint(trial.get(parent) for trial in asking):
                    candidates.append(Condition(child, parent, idle_at))
        if candidates:
            conditions.append(min(candidates, key=lambda condition: len(condition.idle_at)))
    return conditions


def asked_for(numbers: Numbers, conditions: Collection[Condition]) -> Numbers:
    kept = dict(numbers)
    for child, parent, idle_at in conditions:
        if kept.get(parent) in idle_at:
            kept.pop(child, None)
    return kept


def point_of(numbers: Sequence[float]) -> dict[str, float]:
    """Optuna's names may be any text, so the variables go by their places."""
    return {str(place): number for place, number in enumerate(numbers)}


class ConditionalSpace(Product):
    """Its model sees no difference in what a trial would not notice."""

    def __init__(self, parameters: Sequence[Parameter], conditions: Sequence[Condition]) -> None:
        super().__init__(
            "study", {str(i): each.variables for i, each in enumerate(parameters)}, None
        )
        self._rounded = [i for i, each in enumerate(parameters) if isinstance(each, Rounded)]
        self._conditions = conditions
        usual = point_of([each.usual for each in parameters])
        self._usual = self.indices(self.code(usual))

    def views(self, indices: np.ndarray) -> list[View]:
        seen = np.array(indices, np.int64)
        doubles = seen.view(float)
        doubles[:, self._rounded] = np.rint(doubles[:, self._rounded])
        is_idle = np.zeros(seen.shape, bool)
        for child, parent, idle_at in self._conditions:
            numbers = (doubles if parent in self._rounded else seen)[:, parent]
            # For so few numbers, np.isin takes several times as long.
            is_off = np.zeros(len(numbers), bool)
            for number in idle_at - {None}:
                is_off |= numbers == number
            is_idle[:, child] = np.where(is_idle[:, parent], None in idle_at, is_off)
        return super().views(np.where(is_idle, self._usual, seen))
