"""Who takes the next turn on bit strings: one module per way to decide, each with a `build`."""

import pkgutil
from functools import cache


@cache
def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]
