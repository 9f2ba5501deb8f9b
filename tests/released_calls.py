"""Calls of the Python API and episodes, in brief. `released_calls.json` holds their results."""

import hashlib
import tempfile
from pathlib import Path

import gymnasium
import numpy as np

import oas
import oas.gym
from oas import Stage
from tests import released_code
from tests.released_code_c060808 import neighbours, weighted
from tests.released_searches import UMDA, penalised, rugged

WHOLE = np.random.default_rng(1).integers(-9, 10, (30, 30))
REAL = np.random.default_rng(2).normal(size=(30, 30))


def brief(values):
    return hashlib.sha256(np.array(values, float).tobytes()).hexdigest()[:16]


def optimized(f, **keys):
    result = oas.optimize(f, 30, budget=3000, seed=7, **keys)
    switches = [[s.evaluations, s.fitness, s.stage] for s in result.switches]
    numbers = [result.fitness, result.best_fitness, result.evaluations]
    return brief([*result.x, *result.best_x, *numbers, *np.ravel(switches)])


def journal(f, **keys):
    """The result, and the file that it leaves."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calls.csv")
        result = optimized(f, journal=path, **keys)
        return result + brief(list(path.read_bytes()))


def episodes(name, **keys):
    env = gymnasium.make(f"oas/{name}-v0", n=30, budget=900, history=True, **keys)
    actions = np.random.default_rng(3)
    seen = []
    for seed in (4, None):
        observation, _ = env.reset(seed=seed)
        has_ended = False
        while not has_ended:
            if observation[2] < 0 or actions.random() < 0.2:
                action = actions.integers(env.action_space.n)
            observation, reward, terminated, truncated, _ = env.step(action)
            seen += [*observation, reward, terminated, truncated]
            has_ended = terminated or truncated
    return brief(seen)


OWN = Stage("python", mutate=neighbours)
CALLS = {
    "optimize, default": lambda: optimized(weighted),
    "optimize, anytime": lambda: optimized(released_code.walls, rule="anytime"),
    "optimize, minimised": lambda: optimized(weighted, rule="anytime", maximize=False),
    "optimize, remembered": lambda: optimized(released_code.walls, rule="kick", remember=True),
    "optimize, compiled": lambda: optimized(released_code.compiled_walls, rule="anytime"),
    "optimize, incremental": lambda: optimized(released_code.incremental, rule="anytime"),
    "optimize, operator": lambda: optimized(weighted, rule="bandit", portfolio=[OWN, "rls"]),
    "optimize, initial": lambda: optimized(weighted, rule="swap", initial=[0, 1] * 15),
    "optimize, whole matrix": lambda: optimized(oas.quadratic(WHOLE), rule="anytime"),
    "optimize, real matrix": lambda: optimized(oas.quadratic(REAL), rule="anytime", maximize=False),
    "optimize, frugal": lambda: optimized(rugged, rule="frugal"),
    "optimize, frugal with a penalty": lambda: optimized(penalised, rule="frugal", remember=True),
    "optimize, frugal on a matrix": lambda: optimized(oas.quadratic(REAL), rule="frugal"),
    "optimize, search": lambda: optimized(rugged, rule=[Stage("python", search=UMDA)]),
    "journal, frugal": lambda: journal(rugged, rule="frugal", maximize=False),
    "journal, remembered": lambda: journal(penalised, rule="mu_ga", remember=True),
    "select, memories": lambda: episodes(
        "Select", problem=rugged, portfolio=["mix", "mu_ga", Stage("python", search=UMDA)]
    ),
    "select, default": lambda: episodes("Select"),
    "select, with state": lambda: episodes(
        "Select", problem="planted_sat", portfolio=["anneal", "kick", "swap", "scan", OWN]
    ),
    "select, noisy": lambda: episodes("Select", problem=lambda x, rng: x.sum() + rng.normal()),
    "select, incremental": lambda: episodes("Select", problem=released_code.incremental),
    "control, rls": lambda: episodes(
        "Control", problem="leadingones", stage="rls", values={"strength": [1, 2, 4]}
    ),
    "control, ga": lambda: episodes("Control", stage="ga", values={"lambda": [1, 2.5, 6]}),
    "control, one fifth": lambda: episodes(
        "Control", stage=Stage("ga_one_fifth", 9), values={"factor": [1.5, 3]}
    ),
    "control, anneal": lambda: episodes(
        "Control", problem=released_code.walls, stage="anneal", values={"hot": [0.5, 3]}
    ),
    "control, two laws": lambda: episodes(
        "Control", stage="rls", values={"algorithm": ["rls", "ea"]}
    ),
}
