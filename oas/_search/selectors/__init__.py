"""Who takes the next turn on bit strings, where exits do not decide it.

One module per way to decide, with that way in its `SELECTOR`. The rest starts with `_`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oas._search.selectors._selector import SelectorKind


@cache
def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]


@cache
def selector_kind(name: str) -> "SelectorKind":
    return import_module(f"{__name__}.{name}").SELECTOR


def setting_names() -> list[str]:
    """The names of all selectors' settings."""
    return [setting for name in names() for setting in selector_kind(name).settings]
