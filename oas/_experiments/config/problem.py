"""From the `problem` group to a problem: its name is a module, its other keys are arguments."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from types import ModuleType

from pydantic import ConfigDict, ValidationError, validate_call

from oas._errors import OasError
from oas._experiments.config.schema import first_fault
from oas._experiments.config.yaml_files import Tree
from oas._input.formula import evaluate, whole
from oas._input.numbers import compact, require_double
from oas._problems import fitness
from oas._problems.fitness._files import files_of, kind_of_files
from oas._problems.fitness._noise import with_noise
from oas._problems.fitness._problem import MAX_BITS, Count, Problem

Builder = Callable[[Tree, int | None], Problem]


def sharing_builder() -> Builder:
    """For one sweep: its configurations share their problems, so a file is read once."""
    build = cache(lambda text, n: build_problem(json.loads(text), n))
    return lambda settings, n: build(json.dumps(settings, sort_keys=True, default=str), n)


def _module(name: object) -> ModuleType:
    if name not in fitness.names():
        raise OasError(f"problem.name: there is no problem {name!r}; yours is problem=python")
    return import_module(f"oas._problems.fitness.{name}")


@cache
def _builder(name: str) -> Callable[..., Problem]:
    config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False)
    return validate_call(config=config)(_module(name).build)


def built_problems(settings: Tree, sizes: Sequence[int | None], build: Builder) -> list[Problem]:
    """One for each size, and for each file where `path` is a folder or a glob."""
    instances = [settings]
    kind = kind_of_files(str(settings.get("name")))
    if kind and isinstance(settings.get("path"), str):
        instances = [{**settings, "path": file} for file in files_of(settings["path"], kind)]
    problems = []
    faults = []
    for instance in instances:
        try:
            problems += [build(instance, n) for n in sizes]
        except OasError as error:
            faults.append(str(error))
    faults = list(dict.fromkeys(faults))
    if len(faults) > 1:
        count = f"{len(faults)} of {len(instances)} files"
        raise OasError(f"problem.path: {count} are faulty: {'; '.join(faults)}")
    if faults:
        raise OasError(faults[0])
    return problems


def build_problem(settings: Tree, n: int | None) -> Problem:
    arguments = dict(settings)
    name = str(arguments.pop("name", None))
    noise = 0 if name == "python" else arguments.pop("noise", 0)
    noisy = arguments.pop("noisy", False)
    if name != "onemax" and n is not None and n > MAX_BITS:
        raise OasError(f"n: {name} runs on engine=bits, which goes up to {compact(MAX_BITS)}")
    if (optimum := arguments.get("optimum")) is not None:
        if isinstance(optimum, str):
            optimum = evaluate("problem.optimum", optimum, {} if n is None else {"n": n.__int__})
        arguments["optimum"] = require_double("problem.optimum", optimum)
    for key, annotation in _module(name).build.__annotations__.items():
        formula = arguments.get(key)
        if annotation == Count and isinstance(formula, str) and n is not None:
            arguments[key] = whole(f"problem.{key}", formula, {"n": n.__int__}, 1)
    try:
        return with_noise(_builder(name)(n=n, **arguments), noise, noisy)
    except ValidationError as error:
        raise first_fault(error, "" if error.errors()[0]["loc"] == ("n",) else "problem.") from None
