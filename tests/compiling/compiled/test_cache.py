"""An edit recompiles what depends on it, and nothing else."""

import os
import pkgutil
import re
import subprocess
import sys
from importlib import import_module

import pytest
from numba.extending import is_jitted

import oas
from oas._compiling.compiled.fingerprint import fingerprint

SOURCE = """
from oas._compiling.compiled.jit import inlined
STEP = 1
Argument = type("Argument", (), {"__module__": "oas.here"})
other = type(__import__("sys"))("oas.other")
other.FACTOR = 5
other.UNREAD = 5

@inlined
def callee(value: Argument):
    "Its docstring."
    return (value + STEP) * other.FACTOR

@inlined
def stranger(value):
    return value * 2

def caller(value):
    return callee(value)
"""


def caller_after(old, new):
    module = {"__name__": "oas.made_up"}
    exec(SOURCE.replace(old, new), module)  # noqa: S102
    return fingerprint(module["caller"])


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("STEP = 1", "STEP = 2", True),
        ("oas.here", "oas.there", True),
        ("FACTOR = 5", "FACTOR = 6", True),
        ("UNREAD = 5", "UNREAD = 6", False),
        ("value + STEP", "value - STEP", True),
        ("import inlined", "import helper as inlined", True),
        ("STEP = 1", "# A comment.\nSTEP = 1", False),
        ("Its docstring", "Another", False),
        ("value * 2", "value * 3", False),
    ],
)
def test_an_edit_changes_the_functions_that_depend_on_it(old, new, matters):
    assert (caller_after(old, new) != caller_after("", "")) == matters


def test_each_cached_function_stands_below_its_callees():
    """Else its name in the cache would leave them out."""
    for module in pkgutil.walk_packages(oas.__path__, "oas."):
        if re.search(r"\._(search|simulation|analysis|problems)|exact_tuner", module.name):
            import_module(module.name)
    modules = [module for name, module in sys.modules.items() if name.startswith("oas._")]
    functions = {v.py_func for m in modules for v in vars(m).values() if is_jitted(v)}
    cached = [f for f in functions if re.fullmatch(r".*_[0-9a-f]{12}", f.__qualname__)]
    assert len(cached) > 15
    fingerprint.cache_clear()
    for function in cached:
        assert function.__qualname__.endswith(f"_{fingerprint(function)}")


WITHOUT_THE_LEAN_WAY = """
import sys
sys.modules["oas._compiling.compiled.lean"] = None
import oas
print(oas.simulate("ea", 30, engine="bits", runs=5).evaluations.tolist())
"""


@pytest.mark.slow
def test_a_numba_without_our_private_names_gives_the_same_runs(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_THE_LEAN_WAY]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert printed.strip() == str(
        oas.simulate("ea", 30, engine="bits", runs=5).evaluations.tolist()
    )


CACHED = """
import numba
from oas._compiling.compiled.jit import at_an_address, compiled
def twice(value):
    return 2.0 * value
def thrice(value):
    return 3.0 * value
print(compiled(twice)(1), at_an_address(thrice, numba.float64(numba.float64)).ctypes(1))
"""


def test_a_damaged_cache_is_named_and_ends_no_run(tmp_path):
    (tmp_path / "cached.py").write_text(CACHED)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "cached.py"]
    subprocess.run(command, env=environment, check=True)
    for file in tmp_path.rglob("*.nbi"):
        file.write_bytes(file.read_bytes()[:9])
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout == "2.0 3.0\n"
    assert f"delete the files *.nbi and *.nbc under {tmp_path}" in done.stderr
