"""What a user could pick in place of oas's spaces. Each runs until its function stops it.

None pays for a point that is not feasible, or for one that it has evaluated before. Those that
cannot keep to a constraint get a graded penalty for it.
"""

import math
from collections.abc import Callable

import numpy as np

import oas
from benchmarks.overheads import Function
from benchmarks.spaces.case import Case
from oas._problems.spaces.product import Product
from oas._search.moves.walker import Walker

Search = Callable[[Function, Case, int, int], object]
"""It takes the function, the case, the budget and a seed."""
_PENALTY = -1e6
_FREE_CALLS_PER_EVALUATION = 20
_POPULATION = 20


def _members(case: Case, keys: np.ndarray) -> np.ndarray:
    """Those with a key above 1/2, but no fewer or more than a subset may have."""
    count = np.clip((keys > 0.5).sum(), *case.sizes)
    return np.sort(np.argsort(-keys, kind="stable")[:count])


def _from_keys(case: Case, keys: np.ndarray) -> np.ndarray:
    return _members(case, keys) if case.kind == "subset" else np.argsort(keys, kind="stable")


def _with_free_calls(function: Function, case: Case) -> Function:
    known: dict[bytes, float] = {}

    def fitness(point: np.ndarray) -> float:
        point = np.asarray(point, np.int64)
        violation = case.violation(point) if case.violation else 0
        if violation > 0:
            return _PENALTY * (1 + violation)
        if point.tobytes() not in known:
            known[point.tobytes()] = function(point)
        return known[point.tobytes()]

    return fitness


def _walk(function: Function, case: Case, budget: int, seed: int, anneals: bool) -> None:
    """By oas's own moves, drawn uniformly."""
    rng = np.random.default_rng(seed)
    space = Product("n", case.space, case.feasible)
    walker = Walker(space)
    walker.seed(rng)
    calls = []
    free = _with_free_calls(lambda point: calls.append(None) or function(point), case)

    def fitness(indices: np.ndarray) -> float:
        return free(space.point(space.encoded(indices)))

    [here] = walker.anywhere()
    value = fitness(here)
    losses: list[float] = []
    for _ in range(_FREE_CALLS_PER_EVALUATION * budget):
        [there] = walker.near(here)
        other = fitness(there)
        temperature = 0.0
        if anneals and other < value:
            losses.append(value - other)
            scale = sorted(losses[-50:])[len(losses[-50:]) // 4]
            temperature = 0.5 * scale * 0.1 ** (len(calls) / budget)
        if other >= value - temperature * rng.exponential():
            here = there
            value = other


def climber(function: Function, case: Case, budget: int, seed: int) -> None:
    _walk(function, case, budget, seed, anneals=False)


def annealer(function: Function, case: Case, budget: int, seed: int) -> None:
    """It knows the budget, and cools from 0.5 to 0.05 times the lower quartile of its losses."""
    _walk(function, case, budget, seed, anneals=True)


def _on_a_code(function: Function, case: Case, budget: int, seed: int, is_gray: bool) -> None:
    """A subset has a bit for each item, or a number for each member. An order has random keys."""
    free = _with_free_calls(function, case)
    is_fixed_subset = case.kind == "subset" and case.least is None
    entries, values = (case.count, case.size) if is_fixed_subset else (case.size, case.count)
    width = 1 if case.kind == "subset" and not is_fixed_subset else (values - 1).bit_length()
    width += case.kind == "permutation"
    powers = 1 << np.arange(width)[::-1]

    def fitness(bits: np.ndarray) -> float:
        digits = bits.reshape(entries, width)
        numbers = (digits.cumsum(axis=1) % 2 if is_gray else digits) @ powers
        if case.kind == "permutation":
            return free(np.argsort(numbers, kind="stable"))
        if case.kind != "subset":
            return free(numbers * values >> width)
        members = np.unique(numbers * values >> width) if is_fixed_subset else numbers.nonzero()[0]
        beyond = abs(len(members) - np.clip(len(members), *case.sizes))
        return _PENALTY * (1 + beyond) if beyond else free(members)

    calls = _FREE_CALLS_PER_EVALUATION * budget
    oas.optimize(fitness, entries * width, rule="frugal", budget=calls, seed=seed, remember=True)


def binary(function: Function, case: Case, budget: int, seed: int) -> None:
    _on_a_code(function, case, budget, seed, is_gray=False)


def gray(function: Function, case: Case, budget: int, seed: int) -> None:
    _on_a_code(function, case, budget, seed, is_gray=True)


def tpe(function: Function, case: Case, budget: int, seed: int) -> None:
    import optuna

    free = _with_free_calls(function, case)
    names = [str(index) for index in range(case.size)]

    def objective(trial: optuna.Trial) -> float:
        if case.kind == "choice":
            return free([trial.suggest_categorical(name, range(case.count)) for name in names])
        if case.kind == "integer":
            return free([trial.suggest_int(name, 0, case.count - 1) for name in names])
        return free(_from_keys(case, np.array([trial.suggest_float(name, 0, 1) for name in names])))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed, multivariate=True)
    optuna.create_study(direction="maximize", sampler=sampler).optimize(objective, 2 * budget)


def ngopt(function: Function, case: Case, budget: int, seed: int) -> None:
    import nevergrad

    np.random.seed(seed)
    free = _with_free_calls(function, case)
    has_keys = case.kind in ("subset", "permutation")
    if case.kind == "choice":
        domain = nevergrad.p.TransitionChoice(case.count, repetitions=case.size, ordered=False)
    elif has_keys:
        domain = nevergrad.p.Array(shape=(case.size,), lower=0, upper=1)
    else:
        domain = nevergrad.p.Array(shape=(case.size,), lower=0, upper=case.count - 1)
        domain.set_integer_casting()
    domain.random_state.seed(seed)
    optimizer = nevergrad.optimizers.NGOpt(domain, budget=budget)
    for _ in range(3 * budget):
        candidate = optimizer.ask()
        value = np.array(candidate.value)
        optimizer.tell(candidate, -free(_from_keys(case, value) if has_keys else value))


def pymoo(function: Function, case: Case, budget: int, seed: int) -> None:
    """Its GA, with the operators that its manual gives for each kind."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    free = _with_free_calls(function, case)

    class Problem(ElementwiseProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, float], **others: object) -> None:
            out["F"] = -free(_members(case, x) if case.kind == "subset" else x)

    upper = 1 if case.kind == "subset" else case.count - 1
    algorithm = GA(_POPULATION, eliminate_duplicates=True, **_pymoos_operators(case.kind))
    generations = math.ceil(4 * budget / _POPULATION)
    minimize(Problem(n_var=case.size, xl=0, xu=upper), algorithm, ("n_gen", generations), seed=seed)


def _pymoos_operators(kind: str) -> dict[str, object]:
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling, PermutationRandomSampling

    if kind == "permutation":
        return {
            "sampling": PermutationRandomSampling(),
            "crossover": OrderCrossover(),
            "mutation": InversionMutation(),
        }
    if kind == "subset":
        return {"crossover": UniformCrossover(), "mutation": PM(prob=1.0, eta=3.0)}
    rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    crossover = UniformCrossover() if kind == "choice" else SBX(**rounded)
    return {"sampling": IntegerRandomSampling(), "crossover": crossover, "mutation": PM(**rounded)}


RIVALS: dict[str, Search] = {
    search.__name__: search for search in (climber, annealer, binary, gray, tpe, ngopt, pymoo)
}
