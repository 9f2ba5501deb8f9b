"""What a study's YAML file may hold."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

from oas._errors import OasError
from oas._experiments.config.schema import Formula, Schema, one_or_more, validated
from oas._experiments.config.shipped import PIPELINES
from oas._experiments.config.yaml_files import read_mapping
from oas._input.formula import evaluate

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,80}$")]
Lines = Annotated[list[str], one_or_more]
Engine = Literal["levels", "bits", "exact", "law", "limit"]


class Item(Schema):
    of: Lines = Field(min_length=1)
    """`EXPERIMENT`, or `EXPERIMENT/CASE` by the beginning of the case's label."""
    where: Lines = Field(default_factory=list)
    engines: Annotated[list[Engine], one_or_more] | None = None
    against: Lines = Field(default_factory=list)
    budget: int | None = Field(default=None, ge=1)
    """For an overhead: the runs are taken as if they had ended there."""


class Claim(Item):
    statement: str
    kind: Literal["growth", "at_most", "faster", "agreement", "dominates"] = "growth"
    value: Formula = "evaluations_mean"
    bound: Formula = 1
    label: str | None = None
    tolerance: float = Field(0.1, ge=0)


class Published(Item):
    statement: str
    source: str
    mean: float
    error: float = Field(0, ge=0)
    """The standard error of the mean, if that is from a simulation."""
    rounding: float = Field(0, ge=0)
    """Half a unit of its last digit."""
    value: Formula = "evaluations_mean"


def _as_range(ends: object) -> tuple[float, float]:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError(f"must be two numbers, as in [1, 10], not {ends}")
    try:
        low, high = (float(evaluate("an end", end, {})) for end in ends)
    except OasError as error:
        raise ValueError(str(error)) from None
    if low >= high:
        raise ValueError(f"must begin below its end, not at {ends[0]} and {ends[1]}")
    return low, high


Range = Annotated[tuple[float, float], PlainValidator(_as_range)]
Inches = Annotated[float, Field(ge=1, le=40)]


class Presentation(Schema):
    """The keys of a figure for which a study's `style` can give defaults."""

    series: Lines = Field(default_factory=list)
    panels: Lines | None = None
    names: dict[str, str] = Field(default_factory=dict)
    curves: dict[str, Formula] = Field(default_factory=dict)
    """By label: formulas to draw beside the results."""
    width: Inches | None = None
    height: Inches | None = None
    x_label: str | None = None
    y_label: str | None = None
    x_scale: Literal["linear", "log"] | None = None
    y_scale: Literal["linear", "log"] | None = None
    x_range: Range | None = None
    y_range: Range | None = None


class Style(Presentation):
    """Its other keys are matplotlib's, such as `font.family`."""

    model_config = ConfigDict(extra="allow")

    file: str | None = None


_MEANINGLESS = {
    "heatmap": ("series", "curves"),
    "shares": ("curves",),
    "phases": ("curves",),
    "overhead": ("series", "panels", "curves", "x_range", "y_range"),
}


class FigureSpec(Item, Presentation):
    caption: str = ""
    kind: Literal[
        "lines",
        "heatmap",
        "fixed_target",
        "progress_cost",
        "switch_distance",
        "ecdf",
        "shares",
        "overhead",
        "progress",
        "phases",
        "tail",
        "settings",
    ] = "lines"
    x: Formula = "n"
    y: Formula = "evaluations_mean/n"
    value: Formula = "evaluations_mean/n"
    label: str | None = None
    mark: Formula | None = None
    window: tuple[Formula, Formula] | None = None
    setting: str = "lambda"

    @model_validator(mode="after")
    def _refuse_what_means_nothing(self) -> "FigureSpec":
        for key in _MEANINGLESS.get(self.kind, ()):
            if getattr(self, key):
                raise ValueError(f"`{key}` means nothing in a figure of the kind {self.kind}")
        return self

    def with_defaults(self, style: Style) -> "FigureSpec":
        left_open = Presentation.model_fields.keys() - self.model_fields_set
        left_open -= set(_MEANINGLESS.get(self.kind, ()))
        defaults = {key: getattr(style, key) for key in left_open}
        return self.model_copy(update=defaults | {"names": style.names | self.names})


class TableSpec(Item):
    caption: str = ""
    kind: Literal[
        "results", "sizes", "tuning", "ert", "comparison", "ladders", "overhead", "formulas"
    ] = "results"
    value: Formula = "evaluations_mean/n"
    names: dict[str, str] = Field(default_factory=dict)


def _as_style(style: object) -> object:
    return {"file": style} if isinstance(style, str) else style


class Study(Schema):
    title: str
    summary: str = ""
    style: Annotated[Style, BeforeValidator(_as_style)] = Style()
    arguments: Lines = Field(default_factory=list)
    """They count as if typed before those of the command."""
    files: Lines = Field(default_factory=list)
    """What the user's code reads only while it runs."""
    experiments: dict[Name, Lines] = Field(default_factory=dict)
    tunings: dict[Name, Lines] = Field(default_factory=dict)
    claims: dict[Name, Claim] = Field(default_factory=dict)
    published: dict[Name, Published] = Field(default_factory=dict)
    figures: dict[Name, FigureSpec] = Field(default_factory=dict)
    tables: dict[Name, TableSpec] = Field(default_factory=dict)

    def items(self) -> dict[str, Item]:
        """By their keys in the file."""
        parts = ("claims", "published", "figures", "tables")
        return {f"{p}.{name}": item for p in parts for name, item in getattr(self, p).items()}


def studies() -> dict[str, Path]:
    """The shipped ones, and those in ./pipelines."""
    folders = (PIPELINES, Path("pipelines"))
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.yaml"))}


def find_study(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    known = studies()
    if name not in known:
        raise OasError(f"{name}: is neither a file nor one of the studies {', '.join(known)}")
    return known[name]


def read_study(path: Path) -> Study:
    study = validated(Study, read_mapping(path), f"{path}: ")
    if not study.experiments and not study.tunings:
        raise OasError(f"{path}: needs `experiments` or `tunings`")
    return study
