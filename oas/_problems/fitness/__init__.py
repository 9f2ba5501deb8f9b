"""One module per problem, with a `build` that takes the keys of its YAML file.

The rest starts with `_`.
"""

import pkgutil
from functools import cache


@cache
def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]
