"""One module per algorithm, with the algorithm in its `ALGORITHM`."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oas._search.algorithm_parts.algorithm import Algorithm


@cache
def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


@cache
def algorithm(name: str) -> "Algorithm":
    return import_module(f"{__name__}.{name}").ALGORITHM
