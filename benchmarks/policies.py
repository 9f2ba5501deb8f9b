"""The search for a policy, and a step of an environment beside DACBench's.

DACBench wants old libraries. OAS_DACBENCH may name the Python of an environment that has it.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import oas
from benchmarks.measure import Ratio, best_times

_STEPS = """
import time
env.reset(seed=1)
began = time.perf_counter()
for _ in range(50_000):
    if any(env.step(0)[2:4]):
        env.reset()
print((time.perf_counter() - began) / 50_000)
"""
_OURS = """
import gymnasium, oas.gym
values = {"strength": [1, 2, 4, 8, 16]}
env = gymnasium.make("oas/Control-v0", n=50, problem="leadingones", stage="rls", values=values)
env.reset()
env.step(0)
"""
_THEIRS = """
from dacbench.benchmarks import TheoryBenchmark
config = {"instance_set_path": "lo_rls_50.csv", "action_choices": [1, 2, 4, 8, 16]}
env = TheoryBenchmark(config).get_environment()
"""


def _seconds_per_step(python: str, setup: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output(
            [python, "-c", setup + _STEPS], cwd=folder, stderr=subprocess.DEVNULL, text=True
        )
    return float(printed.split()[-1])


def _search(stage: oas.Stage, n: int, setting: str) -> None:
    oas.best_policy(stage, n, setting)


def policies() -> Iterator[Ratio]:
    cases = [(oas.Stage("ga", practical=True), "lambda", 120), (oas.Stage("rls"), "strength", 10)]
    for stage, setting, allowed in cases:
        [seconds] = best_times(partial(_search, stage, 1000, setting), rounds=2)
        case = f"the best {setting} of {stage.algorithm}, n = 1000 ÷ {allowed} s"
        yield Ratio(case, seconds / allowed, f"{seconds:.1f} s", 1)

    peer = os.environ.get("OAS_DACBENCH")
    if not peer:
        print("Set OAS_DACBENCH to time DACBench too.", file=sys.stderr)
        return
    sides = (peer, _THEIRS), (sys.executable, _OURS)
    rounds = [[_seconds_per_step(*side) for side in sides] for _ in range(3)]
    theirs, ours = map(min, zip(*rounds, strict=True))
    detail = f"{theirs * 1e6:.1f} µs, {ours * 1e6:.1f} µs"
    yield Ratio("a step of DACBench ÷ oas/Control-v0", theirs / ours, detail, at_least=5)
