"""matplotlib's settings: oas's own, then the user's, then those that a paper needs in any case."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import matplotlib as mpl
import matplotlib.style

from oas._errors import OasError
from oas._experiments.config.yaml_files import read_text
from oas._experiments.report.drawing.looks import Keywords
from oas._experiments.report.plots import Format

PAGE_WIDTH = 7.0
_NARROW = 5.0
_OWN = {
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "grid.color": "#e6e6e6",
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.columnspacing": 1,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.1,
    "legend.borderpad": 0.2,
    "hatch.linewidth": 0.4,
}
_FIXED = {
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts,
    "pdf.use14corefonts": False,  # and fonts that are not embedded.
    "savefig.bbox": "standard",  # Else the file would not have the width that was asked for.
    "figure.autolayout": False,
    "text.usetex": False,  # LaTeX would take a file's name for commands.
    "text.parse_math": True,
}
_WITH_ALL_SIGNS = "DejaVu Sans"


def _as_dict(settings: mpl.RcParams) -> Keywords:
    """Without `backend`, whose mere reading would choose one."""
    return {key: settings[key] for key in settings if not key.startswith("backend")}


@cache
def _from_matplotlibs_own_places() -> Keywords:
    """What a matplotlibrc has changed, such as the one in the user's home."""
    usual = _as_dict(mpl.rcParamsDefault)
    return {key: value for key, value in _as_dict(mpl.rcParams).items() if value != usual[key]}


def _users(style: Format) -> Keywords:
    return {**_from_matplotlibs_own_places(), **style.settings}


def settings_for(style: Format) -> Keywords:
    width, _ = size_of(style)
    users = _users(style)
    own = _OWN | {"font.size": 9}
    if width < _NARROW and "font.size" not in users:
        own |= {"font.size": 8, "legend.fontsize": 7}
    settings = own | users | _FIXED
    families = users.get("font.family", ["sans-serif"])
    return settings | {"font.family": [*families, _WITH_ALL_SIGNS]}


def size_of(style: Format, usual_width: float = PAGE_WIDTH) -> tuple[float, float | None]:
    """A height of None is left to the figure."""
    width, height = _users(style).get("figure.figsize", (usual_width, None))
    return style.width or width, style.height or height


@contextmanager
def styled(style: Format) -> Iterator[None]:
    with mpl.rc_context(settings_for(style)):  # type: ignore[arg-type]
        yield


def settings_in(key: str, style: Path | str) -> dict[str, object]:
    """From a style file, or from one of matplotlib's own styles by its name."""
    if isinstance(style, str):
        if style not in matplotlib.style.library:
            raise OasError(f"{key}: {style} is neither a file nor one of matplotlib's styles")
        return _as_dict(matplotlib.style.library[style])
    with tempfile.TemporaryDirectory() as folder:
        in_utf8 = Path(folder, style.name)  # matplotlib reads nothing else.
        in_utf8.write_text(read_text(style), "utf-8", newline="")
        try:
            read = mpl.rc_params_from_file(in_utf8, fail_on_error=True, use_default_template=False)
        except ValueError as error:
            raise OasError(f"{key}: {style}: {error}") from None
    return _as_dict(read)


def checked_settings(key: str, settings: Mapping[str, object]) -> dict[str, object]:
    for name in settings:
        if name not in mpl.rcParamsDefault:
            raise OasError(f"{key}.{name}: unknown key, here and in matplotlib")
    try:
        return _as_dict(mpl.RcParams(settings))
    except ValueError as error:
        raise OasError(f"{key}: {error}") from None
