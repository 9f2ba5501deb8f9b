"""The short way through numba's compiler leaves other compiled code as it would be."""

import os

import pytest

from tests.commands import finish, start

ONE_HELPER_TWICE = """
import numba
import numpy as np
from oas._compiling.compiled import jit, streams

def ours(rng):
    total = 0.0
    for _ in range(100_000):
        total += streams.exponential(rng)
    return total

theirs = jit.specialised(ours, "theirs")
for function in (jit.{way}(ours), numba.njit(theirs)):
    print(function(np.random.SFC64(7).state["state"]["state"]))
"""


@pytest.mark.parametrize("way", ["kernel", "compiled"])
def test_later_code_is_not_linked_to_a_callee_that_was_optimised_for_its_caller(way, tmp_path):
    """In a new process with an empty cache, since the fault is a crash."""
    script = tmp_path / "twice.py"
    script.write_text(ONE_HELPER_TWICE.format(way=way))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    printed, _ = finish(start(module=script.stem, cwd=tmp_path, env=environment))
    ours, theirs = map(float, printed.split())
    assert ours == theirs == pytest.approx(100_000, rel=0.01)
