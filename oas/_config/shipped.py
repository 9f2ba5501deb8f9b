"""Where the shipped YAML is: inside the package if installed from a wheel, else beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent
CONF = _ROOT / "conf"
PIPELINES = _ROOT / "pipelines"
