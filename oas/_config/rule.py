"""From the algorithm, λ and switch settings to a plan at one size."""

from collections.abc import Callable
from functools import partial

from oas._config.schema import Rule, StageSettings
from oas._errors import OasError
from oas._formula import Formula, whole
from oas._plan.stage import ALGORITHMS, MAX_SUCCESSES, Plan, Stage, checked_plan, largest_lambda
from oas._whole import MAX_NUMBER


class Resolver:
    """A rule's numbers at size n. Formulas may use each other's values, in any order."""

    def __init__(self, rule: Rule, n: int) -> None:
        self._rule, self._n = rule, n
        self._open: set[str] = set()
        settings = {
            "lambda_ea": ("lambdas.ea", rule.lambdas.ea, 1, largest_lambda("ea", n)),
            "lambda_ga": ("lambdas.ga", rule.lambdas.ga, 1, largest_lambda("ga", n)),
            "k": ("switch.k", rule.switch.k, 1, MAX_NUMBER),
            "D": ("switch.distance", rule.switch.distance, 0, MAX_NUMBER),
            "start": ("start", rule.start, 0, n),
            "target": ("target", rule.target, 0, n),
        }
        self._names: dict[str, Callable[[], int | None]] = {"n": lambda: n}
        for name, setting in settings.items():
            if setting[1] is not None:
                self._names[name] = partial(self.number, *setting)

    def number(
        self, key: str, formula: Formula | None, least: int, most: int = MAX_NUMBER
    ) -> int | None:
        if formula is None:
            return None
        if (key, formula) == ("lambdas.ga", "best"):
            from oas._tuner.families import best_static_lambda

            return best_static_lambda(self._n)
        if key in self._open:
            raise OasError(f"{key}: {formula!r} depends on its own value")
        self._open.add(key)
        value = whole(key, formula, self._names, least, most)
        self._open.remove(key)
        return value

    def variable(self, name: str) -> int | None:
        return self._names[name]() if name in self._names else None

    def plan(self) -> Plan:
        algorithm = self._rule.algorithm
        if algorithm.stages is not None and algorithm.portfolio is None:
            key = "algorithm.stages"
            stages = [self._stage(s, f"{key}.{i}") for i, s in enumerate(algorithm.stages)]
            return checked_plan(stages, self._n, key)
        if algorithm.portfolio is None or algorithm.stages is not None:
            raise OasError("algorithm: needs either `portfolio` or `stages`")

        exits: list[dict[str, int | None]] = [{}]
        if len(algorithm.portfolio) == 2:
            successes = self.number(
                "switch.successes", self._rule.switch.successes, 1, MAX_SUCCESSES
            )
            exits = [
                {"failures": self.variable("k"), "distance": self.variable("D")},
                {"successes": successes},
            ]
            if set(exits[0].values()) == {None}:
                raise OasError("switch: needs `k` or `distance`")
        stages = [
            Stage(name, self._lambda(name), factor=algorithm.factor, beta=algorithm.beta, **exit_)
            for name, exit_ in zip(algorithm.portfolio, exits, strict=True)
        ]
        return checked_plan(stages, self._n, "algorithm.portfolio")

    def _lambda(self, algorithm: str) -> int:
        if algorithm == "rls" or algorithm not in ALGORITHMS:
            return 1
        cap = ("algorithm.lambda_max", self._rule.algorithm.lambda_max, 1, self._n)
        lam = self.variable(f"lambda_{algorithm}") or self.number(*cap) or 1
        return min(lam, largest_lambda(algorithm, self._n))

    def _stage(self, stage: StageSettings, key: str) -> Stage:
        return Stage(
            stage.algorithm,
            self.number(f"{key}.lambda", stage.lam, 1) or 1,
            self.number(f"{key}.failures", stage.failures, 1),
            self.number(f"{key}.distance", stage.distance, 0),
            self.number(f"{key}.successes", stage.successes, 1),
            stage.factor,
            stage.beta,
        )
