"""One tuning, from its contenders to its stored winners and its verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from oas._errors import OasError
from oas._experiments.config.configuration import Configuration
from oas._experiments.racing_tuner.contenders import Contender
from oas._experiments.racing_tuner.objective import Objective, Score
from oas._experiments.racing_tuner.race import Entrant, Race, heats_for, most_runs
from oas._experiments.racing_tuner.verdict import (
    Side,
    compared,
    least_favourable,
    on_switching,
    on_tuning,
)
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._experiments.sweep.execute import execute, sweep_of
from oas._experiments.sweep.progress import progress
from oas._experiments.sweep.records import Sweep
from oas._experiments.sweep.workers import workers


@dataclass(frozen=True)
class TuningRequest:
    singles: Sequence[Contender]
    rules: Sequence[Contender]
    trials: int
    runs: int
    default: Configuration
    """The configuration that tells the problem, the budget and where to compute."""
    singles_with_rates: Sequence[Contender] = ()
    """Members alone once more, with their mutation rate tuned too."""

    @property
    def contenders(self) -> list[Contender]:
        """A contender's place decides the seed of its search."""
        return [*self.singles, *self.rules, *self.singles_with_rates]

    def is_rule(self, contender: Contender) -> bool:
        return any(contender is rule for rule in self.rules)

    @property
    def most_evaluations(self) -> int:
        """Exact values take none, but a rule may have them for only some of its settings."""
        heats = heats_for(self.trials, self.runs)
        runs = sum(most_runs(heats, len(each.ranges)) for each in self.contenders)
        runs += sum(2 * self.runs if each.ranges else self.runs for each in self.contenders)
        return runs * (self.default.job.budget or 0)


class Final(NamedTuple):
    entrant: Entrant
    winner: Stored
    winners_configuration: Configuration
    default: Stored


@dataclass(frozen=True)
class Tuned:
    request: TuningRequest
    objective: Objective
    finals: list[Final]
    sweep: Sweep
    verdict: str

    @property
    def stored(self) -> list[Stored]:
        runs = [run for final in self.finals for run in (final.winner, final.default)]
        return list({run.run_id: run for run in runs}.values())


def tune(request: TuningRequest) -> Tuned:
    execution = request.default.execution
    heats = heats_for(request.trials, request.runs)
    with workers(execution.executor, execution.jobs) as pool:
        race = Race(request.contenders, heats, execution, pool)
        with progress("tuning", race.steps) as bar:
            race.run(bar.update)

    pairs = _winners_and_defaults(race.entrants, request)
    configurations = [configuration for pair in pairs for configuration in pair]
    sweep = sweep_of("tuning", configurations)
    stored = []
    for outcome in execute(configurations, sweep, bool):
        if outcome.stored is None:
            raise OasError(f"{outcome.configuration.label}: {outcome.error}")
        stored.append(outcome.stored)
    finals = []
    for index, entrant in enumerate(race.entrants):
        winners_configuration, _ = pairs[index]
        winner, default = stored[2 * index], stored[2 * index + 1]
        finals.append(Final(entrant, winner, winners_configuration, default))
    verdict = _verdict(Store(execution), finals, request, race.objective)
    return Tuned(request, race.objective, finals, sweep, verdict)


def _winners_and_defaults(
    entrants: Sequence[Entrant], request: TuningRequest
) -> list[tuple[Configuration, Configuration]]:
    """All are exact, or else all are simulated, so that they compare."""
    wanted = [(e.contender, values) for e in entrants for values in (e.winner.values, {})]
    exact = [contender.exact_configuration(values) for contender, values in wanted]
    found = [configuration for configuration in exact if configuration]
    if len(found) < len(wanted):
        found = [contender.configuration(values) for contender, values in wanted]
    pairs = []
    for winner, default in zip(found[::2], found[1::2], strict=True):
        tuned = replace(winner, tuning={"tuned": winner.label, "trials": str(request.trials)})
        untuned = replace(default, case=f"{default.label}, untuned")
        pairs.append((tuned, tuned if winner.job.identity == default.job.identity else untuned))
    return pairs


def score_of_stored(run: Stored) -> Score:
    ert = run.metrics.get("ert", math.inf)
    fitness = run.metrics.get("best_fitness_mean", math.nan)
    return Score(ert, fitness)


def _verdict(
    store: Store, finals: list[Final], request: TuningRequest, objective: Objective
) -> str:
    """The trials choose the rule. It must then beat each single on the fresh runs."""

    def side(final: Final) -> Side:
        return Side(final.entrant.contender.label, final.winner)

    def by_trials(final: Final) -> float:
        return objective.cost(final.entrant.winner.score)

    def by_fresh_runs(final: Final) -> float:
        return objective.cost(score_of_stored(final.winner))

    rules = [final for final in finals if request.is_rule(final.entrant.contender)]
    singles = [final for final in finals if not request.is_rule(final.entrant.contender)]
    if rules and singles:
        rule = side(min(rules, key=by_trials))
        rivals = [side(final) for final in sorted(singles, key=by_fresh_runs)]
        found = [compared(store, rule, rival, objective.is_ert, objective.sign) for rival in rivals]
        return on_switching(least_favourable(found), rule)
    best = min(finals, key=by_trials)
    if best.winner.run_id == best.default.run_id:
        return f"No difference was shown: no trial of {side(best).name} beat its default."
    default = Side("its default", best.default)
    return on_tuning(compared(store, side(best), default, objective.is_ert, objective.sign))
