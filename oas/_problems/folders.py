"""The formulas that a path stands for."""

import glob
import re
from pathlib import Path

from oas._errors import OasError

_FORMULA_NAME = re.compile(r"[^.].*\.(w?cnf|dimacs)(\.(gz|bz2|xz))?", re.IGNORECASE)


def formula_files(path: str) -> list[str]:
    """A file, the formulas in and below a folder, or the files that match a glob."""
    place = Path(path).expanduser()
    if place.is_dir():
        found = [file for file in place.rglob("*") if _FORMULA_NAME.fullmatch(file.name)]
    elif place.exists() or not re.search(r"[*?\[]", path):
        return [path]
    else:
        found = [*map(Path, glob.glob(str(place), recursive=True))]  # noqa: PTH207
    if not (files := sorted(str(file) for file in found if not file.is_dir())):
        what = "holds no .cnf, .wcnf or .dimacs file" if place.is_dir() else "matches no file"
        raise OasError(f"problem.path: {path} {what}")
    return files
