"""Faults in a study's claims, figures and tables, found before anything is computed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from oas._errors import OasError
from oas._experiments.report.grouping import keys_meant, possible_keys
from oas._experiments.report.mathematics import authored, is_left_open, mathematics_in
from oas._experiments.report.plots import Format
from oas._experiments.report.rows import ResultRow
from oas._experiments.study.data import compared_in, sometimes_undefined
from oas._experiments.study.schema import FigureSpec, Item, Study
from oas._input.formula import require_formula

_WITH_RIVALS = ("faster", "dominates", "comparison", "overhead")
_FORMULAS = ("x", "y", "value", "bound", "mark", "window")
_TEXTS = ("title", "summary", "caption", "statement", "label", "x_label", "y_label")
_FUNCTIONS = ("switched_above", "tail", "quantile")
_ALWAYS_DEFINED = ("evaluations_mean", "success_rate", "switch_rate", "switches_mean", "log2_n")
_ON_THE_AXIS = {
    "fixed_target": "d",
    "progress_cost": "d",
    "switch_distance": "d",
    "settings": "d",
    "tail": "t",
    "ecdf": "t",
    "progress": "t",
}
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_SETTING = re.compile(r"(lambda\w*|k|D|distance|successes|strength|bias|weight)(_\d+)?")


def check_items(study: Study, drafts: Mapping[str, Sequence[ResultRow]]) -> None:
    """`drafts` are the rows that each experiment will have, without their metrics."""
    everything = [row for rows in drafts.values() for row in rows]
    _check_texts("", study)
    _check_texts("style.", study.style)
    for key, item in study.items().items():
        if isinstance(item, FigureSpec):
            item = item.with_defaults(study.style)
        selected = _selected(key, item, drafts)
        _check_texts(f"{key}.", item)
        for name, formula in _formulas(key, item):
            variables = _variables(everything) | _open_until_computed(formula, study)
            require_formula(f"{key}.{name}", formula, variables, _FUNCTIONS)
        if isinstance(item, FigureSpec):
            _check_figure(key, item, selected, study)
    for case in dict.fromkeys(row.label for row in everything if "case" in row.facts):
        _check_mathematics(f"the case {case}", case)


def _selected(key: str, item: Item, drafts: Mapping[str, Sequence[ResultRow]]) -> list[ResultRow]:
    rows = []
    for selector in [*item.of, *item.against]:
        name, _, case = selector.partition("/")
        if name not in drafts:
            raise OasError(f"{key}: {name!r} is none of the experiments {', '.join(drafts)}")
        matching = [row for row in drafts[name] if row.label.startswith(case)]
        if not matching:
            known = "; ".join(dict.fromkeys(row.label for row in drafts[name]))
            raise OasError(f"{key}: {name} has no case that starts with {case!r}, only: {known}")
        rows += matching
    if getattr(item, "kind", None) in _WITH_RIVALS and not item.against:
        raise OasError(f"{key}.against: required for this kind")
    return rows


def _formulas(key: str, item: Item) -> Iterator[tuple[str, str]]:
    for name in _FORMULAS:
        given = getattr(item, name, None)
        for formula in given if isinstance(given, tuple) else [given]:
            if formula is not None:
                yield name, str(formula)
    for condition in item.where:
        try:
            left, _, right = compared_in(condition)
        except OasError as error:
            raise OasError(f"{key}.{error}") from None
        yield from (("where", left), ("where", right))


def _variables(rows: Sequence[ResultRow]) -> set[str]:
    return {name for row in rows for name in row.numbers}


def _open_until_computed(formula: str, study: Study) -> set[str]:
    """The metrics, and the settings that a tuner may choose, as far as the formula has them."""
    names = {*_ALWAYS_DEFINED, "best_fitness", "best_fitness_ci95"}
    for name in _NAME.findall(formula):
        if sometimes_undefined().fullmatch(name) or (study.tunings and _SETTING.fullmatch(name)):
            names.add(name)
    return names | ({"lambda_ga"} if study.tunings else set())


def _check_figure(key: str, spec: FigureSpec, rows: Sequence[ResultRow], study: Study) -> None:
    keys = dict.fromkeys(name for row in rows for name in possible_keys(row))
    own = study.figures[key.removeprefix("figures.")]
    for part, names in (("series", own.series), ("panels", own.panels or [])):
        for name in names:
            if not keys_meant(name, keys) and not (study.tunings and _SETTING.fullmatch(name)):
                known = ", ".join(sorted(keys))
                raise OasError(f"{key}.{part}: {name!r} is none of its results' params: {known}")

    variables = {"x", *_variables(rows)}
    if spec.kind in _ON_THE_AXIS:
        variables.add(_ON_THE_AXIS[spec.kind])
    elif _NAME.fullmatch(str(spec.x)):
        variables.add(str(spec.x))
    for label, formula in spec.curves.items():
        require_formula(f"{key}.curves.{label}", formula, variables)

    for axis, scale, ends in (("x", spec.x_scale, spec.x_range), ("y", spec.y_scale, spec.y_range)):
        if scale == "log" and ends and ends[0] <= 0:
            raise OasError(f"{key}.{axis}_range: a logarithmic axis must begin above 0")


def _check_texts(prefix: str, holder: object) -> None:
    for name in _TEXTS:
        _check_mathematics(prefix + name, getattr(holder, name, None) or "")
    for name, text in getattr(holder, "names", {}).items():
        _check_mathematics(f"{prefix}names.{name}", text)
    for label in getattr(holder, "curves", {}):
        _check_mathematics(f"{prefix}curves", label)


def _check_mathematics(key: str, text: str) -> None:
    if is_left_open(text):
        raise OasError(f"{key}: {text} has a $ that is not closed; write a dollar sign as \\$")
    for mathematics in mathematics_in(authored(text)):
        from oas._experiments.report.drawing.labels import fault_in

        fault = fault_in(mathematics)
        if fault is not None:
            raise OasError(f"{key}: ${mathematics}$ is no mathematics that can be drawn: {fault}")


def format_of(study: Study, folder: Path) -> Format:
    """From the study's style, over a matplotlibrc beside it or in the working directory."""
    from oas._experiments.report.drawing.style import checked_settings, settings_in

    style = study.style
    settings: dict[str, object] = {}
    for place in (Path(), folder):
        if (place / "matplotlibrc").is_file():
            settings |= settings_in("matplotlibrc", place / "matplotlibrc")
    if style.file:
        name = Path(style.file.replace("{here}", str(folder.resolve()))).expanduser()
        files = [path for path in (folder / name, name) if path.is_file()]
        settings |= settings_in("style.file", files[0] if files else style.file)
    settings |= checked_settings("style", style.model_extra or {})
    return Format(style.width, style.height, settings)
