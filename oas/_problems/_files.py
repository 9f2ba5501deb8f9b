"""The formulas that a path stands for."""

import glob
import re
from collections.abc import Iterator
from pathlib import Path

from oas._errors import OasError

_FORMULA_NAME = re.compile(r"[^.].*\.(w?cnf|dimacs)(\.(gz|bz2|xz))?", re.IGNORECASE)


def formula_files(path: str) -> list[str]:
    """A file, the formulas in and below a folder, or the files that match a glob."""
    place = Path(path).expanduser()
    is_glob = not place.exists() and re.search(r"[*?\[]", path)
    if not place.is_dir() and not is_glob:
        return [path]
    try:
        if is_glob:
            found = list(_matches(place))
        else:
            everything = (file for folder in _folders(place) for file in folder.iterdir())
            found = [file for file in everything if _FORMULA_NAME.fullmatch(file.name)]
    except OSError as error:
        raise OasError(f"problem.path: cannot read {error.filename}: {error.strerror}") from None
    files = sorted({str(file) for file in found if not file.is_dir()})
    if not files:
        what = "matches no file" if is_glob else "holds no .cnf, .wcnf or .dimacs file"
        raise OasError(f"problem.path: {path} {what}")
    return files


def _folders(top: Path, with_hidden: bool = True) -> list[Path]:
    """It and all below it, through links too. Each counts once, so a loop of links ends."""
    folders = [top]
    seen = {top.resolve()}
    for folder in folders:  # The list grows as it is read.
        for entry in sorted(folder.iterdir()):
            is_wanted = with_hidden or not entry.name.startswith(".")
            if is_wanted and entry.is_dir() and entry.resolve() not in seen:
                seen.add(entry.resolve())
                folders.append(entry)
    return folders


def _matches(pattern: Path) -> Iterator[Path]:
    """Python's own `**` would go round a loop of links."""
    if "**" not in pattern.parts:
        yield from map(Path, glob.glob(str(pattern)))  # noqa: PTH207
        return
    stars = pattern.parts.index("**")
    rest = pattern.parts[stars + 1 :] or ("*",)
    for top in filter(Path.is_dir, _matches(Path(*pattern.parts[:stars]))):
        for folder in _folders(top, with_hidden=False):
            yield from _matches(Path(glob.escape(str(folder)), *rest))
