"""Where the shipped YAML is: inside the package if installed from a wheel, else beside it."""

from functools import cache
from pathlib import Path

from oas._experiments.config.yaml_files import Tree, read_mapping

_PACKAGE = Path(__file__).parents[2]
_ROOT = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent
CONF = _ROOT / "conf"
PIPELINES = _ROOT / "pipelines"


@cache
def options(group: str) -> tuple[str, ...]:
    return tuple(path.stem for path in sorted((CONF / group).glob("*.yaml")))


@cache
def shipped(name: str) -> Tree:
    """All callers share it, so none may change it."""
    return read_mapping(CONF / f"{name}.yaml")
