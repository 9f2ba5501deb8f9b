"""Calls on costly functions, in brief. `calls.json` holds their results."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import oas
from tests.released_1ee284c import functions
from tests.released_1ee284c.functions import SPACE, N
from tests.released_searches import UMDA

KNOWN = [(x, functions.pairs(x)) for x in np.random.default_rng(5).integers(2, size=(12, N))]


def brief(history, *numbers):
    """Ten digits, as the last ones of Student's quantile differ among versions of SciPy."""
    text = history.to_csv() + " ".join(f"{number or 0:.10g}" for number in numbers)
    return hashlib.sha256(text.replace("\r", "").encode()).hexdigest()[:16]


def optimized(f, n, **keys):
    with ThreadPoolExecutor(1) as threads:
        executor = threads if "parallel" in keys else None
        result = oas.optimize(f, n, seed=7, executor=executor, **keys)
    switches = [[s.evaluations, s.fitness, s.stage] for s in result.switches]
    counts = [result.evaluations, result.rounds, *np.ravel(switches)]
    values = [result.fitness, result.best_fitness, result.fitness_sem]
    return f"{result.stopped_by} {brief(result.history, *counts, *values)}"


def drive(optimizer, f, rounds, at_once):
    """It tells in the reverse order, and always leaves one point pending."""
    for _ in range(rounds):
        optimizer.ask(at_once)
        for x in optimizer.pending[:0:-1] if at_once > 1 else optimizer.pending:
            rng = np.random.default_rng(optimizer.evaluations)
            optimizer.tell(x, f(x, rng))
    return brief(optimizer.history, optimizer.best_fitness, optimizer.fitness_sem)


def mixed_or_none(point, rng):
    return None if point["k"] % 7 == 0 else functions.mixed(point)


def noisy_or_none(point, rng):
    return None if rng.random() < 0.2 else functions.noisy_mixed(point, rng)


CALLS = {
    "frugal2": lambda: optimized(functions.pairs, N, rule="frugal2", budget=200),
    "model, minimised": lambda: optimized(
        functions.pairs, N, rule="model", budget=60, maximize=False
    ),
    "frugal2, parallel": lambda: optimized(
        functions.pairs, N, rule="frugal2", budget=200, parallel=6
    ),
    "kfail, parallel": lambda: optimized(functions.pairs, N, budget=200, parallel=4),
    "frugal, one at a time": lambda: optimized(
        functions.pairs, N, rule="frugal", budget=400, parallel=1
    ),
    "failures": lambda: optimized(
        functions.fragile, N, rule="frugal2", budget=150, failures="skip"
    ),
    "failures from the start": lambda: optimized(
        functions.fragile, N, rule="frugal", patience=90, failures="skip", initial=[0] * N
    ),
    "failures, parallel": lambda: optimized(
        functions.fragile, N, rule="anytime", budget=300, failures="skip", parallel=5
    ),
    "known": lambda: optimized(functions.pairs, N, rule="frugal2", budget=60, known=KNOWN),
    "known, a search": lambda: optimized(
        functions.pairs, N, rule=[oas.Stage("python", search=UMDA)], budget=150, known=KNOWN
    ),
    "noisy": lambda: optimized(functions.noisy_pairs, N, budget=120, noisy=True),
    "noisy, parallel, minimised": lambda: optimized(
        functions.noisy_pairs, N, rule="frugal", budget=120, noisy=True, parallel=4, maximize=False
    ),
    "constraint": lambda: optimized(functions.pairs, N, budget=100, feasible=functions.is_light),
    "space": lambda: optimized(functions.mixed, SPACE, budget=100),
    "space, frugal": lambda: optimized(
        functions.mixed, SPACE, rule="frugal", budget=900, remember=True
    ),
    "space, constraint, parallel": lambda: optimized(
        functions.mixed, SPACE, budget=80, feasible=functions.is_cheap, parallel=4
    ),
    "space, noisy": lambda: optimized(functions.noisy_mixed, SPACE, budget=70, noisy=True),
    "Optimizer": lambda: drive(oas.Optimizer(SPACE), mixed_or_none, 15, 4),
    "Optimizer, noisy": lambda: drive(oas.Optimizer(N, noisy=True), functions.noisy_pairs, 70, 1),
}
