"""Which results make one line, in which panel, and under which name.

Results are compared by their facts. Those with the same facts, but for the one along the x axis,
are one series. A legend then shows the facts that differ, and a caption those that all share.
"""

import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from oas._experiments.report.mathematics import as_written, authored
from oas._experiments.report.notation import Facts, described, short_key
from oas._experiments.report.rows import ResultRow, grouped

TASK = ("problem", "n", "start", "initial", "target", "budget", "maximize")
"""The keys that rivals share."""
_LAST_RESORTS = ("problem_file", "problem_version", "content", "problem_content")
"""Facts that are shown only where nothing else tells two series apart."""
_DIGESTS = {"content", "problem_content"}
"""They change with a user's args."""
_OF_THE_SAMPLE = ("engine", "seed", "runs")
_ALIASES = {
    "lambda": ("lambda_ga", "lambda_ea"),
    "λ": ("lambda_ga", "lambda_ea"),
    "D": ("distance",),
}


@dataclass(frozen=True)
class Grouping:
    """A figure's keys of these names."""

    series: Sequence[str] = ()
    panels: Sequence[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    usual_panels: Sequence[str] = ()
    """The facts that make panels, if the author has left that open."""


class Place(NamedTuple):
    panel: str
    series: str


class Arrangement(NamedTuple):
    places: list[Place]
    """One for each row."""
    shared: str
    used_names: set[str]


def keys_meant(name: str, keys: Iterable[str]) -> list[str]:
    """What a user's word stands for among these keys: `K` for `algorithm_args_K`, say."""
    if name == "problem":
        return [key for key in keys if key.partition("_")[0] == "problem"]
    wanted = (name, *_ALIASES.get(name, ()))
    return [key for key in keys if {key, short_key(key), re.sub(r"_\d+$", "", key)} & {*wanted}]


def possible_keys(row: ResultRow) -> dict[str, str]:
    """All that a figure can group by. A fact wins over the param of its name."""
    return {**row.run.params, "experiment": row.experiment, **row.facts}


def arranged(
    rows: Sequence[ResultRow],
    grouping: Grouping,
    along: Sequence[str] = (),
    x: Sequence[float] | None = None,
) -> Arrangement:
    """Where each result is one point, `x` has their places, and `along` the names that x uses."""
    facts = _facts_for(rows, [*grouping.series, *grouping.panels])
    chosen = _keys(grouping.series, facts)
    asked_for = [*grouping.panels, *grouping.usual_panels]
    panel_keys = [key for key in _keys(asked_for, facts) if key not in chosen]
    on_the_axis = _on_the_axis(along, facts) if x is not None else []
    for case in grouped(range(len(rows)), lambda i: rows[i].facts.get("case")).values():
        passed_over = _passed_over([rows[i] for i in case], rows, on_the_axis)
        for i, key in itertools.product(case, passed_over - {*chosen, *panel_keys}):
            facts[i].pop(key, None)
    _part_colliding(rows, facts, x or [0.0] * len(rows))

    varying = _varying(facts)
    panels = [_only(panel_keys, own) for own in facts]
    if _varying(panels):
        panel_keys += [key for key in _set_by(panels, facts) if key not in chosen]
    of_panels = [_only([key for key in varying if key in panel_keys], own) for own in facts]
    of_series = [_only([key for key in varying if key not in panel_keys], own) for own in facts]

    naming = _Naming(rows, facts, grouping.names)
    titles = naming.texts(of_panels, [], goes_by_label="case" in panel_keys)
    legends = naming.texts(of_series, chosen, goes_by_label=True)
    places = list(map(Place, titles, legends))
    return Arrangement(places, _shared(facts, varying), naming.used)


def rule_texts(rows: Sequence[ResultRow], names: Mapping[str, str] | None = None) -> list[str]:
    """For rows that each stand for a rule on many problems and sizes."""
    facts = [
        {key: value for key, value in own.items() if key.partition("_")[0] not in ("problem", "n")}
        for own in _facts_for(rows, [])
    ]
    varying = _varying(facts)
    own = [_only(varying, each) for each in facts]
    return _Naming(rows, facts, names or {}).texts(own, [], goes_by_label=True)


def _keys(names: Iterable[str], facts: Sequence[Facts]) -> list[str]:
    keys = dict.fromkeys(key for own in facts for key in own)
    return [key for name in names for key in keys_meant(name, keys)]


def _only(keys: Collection[str], facts: Facts) -> dict[str, str]:
    return {key: value for key, value in facts.items() if key in keys}


def _varying(facts: Sequence[Facts]) -> list[str]:
    keys = dict.fromkeys(key for own in facts for key in own)
    return [key for key in keys if len({own.get(key) for own in facts}) > 1]


def _alike(facts: Sequence[Facts]) -> list[list[int]]:
    """The indices, grouped by their facts."""
    return list(grouped(range(len(facts)), lambda i: frozenset(facts[i].items())).values())


def _facts_for(rows: Sequence[ResultRow], names: Sequence[str]) -> list[dict[str, str]]:
    """With the params that were asked for, and the defaults that others of a rule have changed."""

    def rule(row: ResultRow) -> tuple[str | None, ...]:
        return row.facts.get("switch"), row.facts.get("algorithm"), row.facts.get("problem")

    typed: dict[tuple[str | None, ...], set[str]] = {}
    for row in rows:
        typed.setdefault(rule(row), set()).update(row.facts)
    facts = []
    for row in rows:
        possible = possible_keys(row)
        keys = set(typed[rule(row)])
        for name in names:
            keys.update(keys_meant(name, row.facts) or keys_meant(name, possible))
        facts.append({**row.facts, **_only(keys, possible)})
    return facts


def _on_the_axis(along: Sequence[str], facts: Sequence[Facts]) -> list[str]:
    """The axis tells one thing. Of `k/n` that is k, if k is swept."""
    varying = _varying(facts)
    for name in along:
        keys = keys_meant(name, varying)
        if keys and name != "n":
            return [*keys, *_DIGESTS]
    return ["n"]


def _passed_over(
    case: Sequence[ResultRow], rows: Sequence[ResultRow], on_the_axis: list[str]
) -> set[str]:
    """The facts that do not part a line, as long as its results are at different places."""
    keys = set(on_the_axis)
    budgets = {row.facts.get("budget") for row in rows}
    if on_the_axis and len(budgets) > 1 and not any(row.has_met_its_budget for row in rows):
        keys.add("budget")
    if "case" in case[0].facts and any(key.startswith("problem_") for key in keys - _DIGESTS):
        # A case may take its settings from the axis, as in `strength=${problem.gap}`.
        settings = filter(_is_of_the_rule, _varying([row.facts for row in case]))
        keys.update(key for key in settings if _follows_the_problem(key, case))
    return keys


def _is_of_the_rule(key: str) -> bool:
    return key != "case" and key.partition("_")[0] not in TASK


def _follows_the_problem(key: str, rows: Sequence[ResultRow]) -> bool:
    pairs = {(row.problem, row.facts.get(key)) for row in rows}
    return len(pairs) == len(dict(pairs))


def _part_colliding(
    rows: Sequence[ResultRow], facts: list[dict[str, str]], x: Sequence[float]
) -> None:
    """Where two results of a series would be at one place, add a fact that tells them apart."""
    spare = [
        {
            **row.facts,
            **_only(_OF_THE_SAMPLE, row.run.params),
            **{key: value for key, value in row.run.params.items() if key not in row.facts},
            "run": row.run.run_id[:8],
        }
        for row in rows
    ]
    unsettled = _alike(facts)
    while unsettled:
        series = unsettled.pop()
        distinct = {rows[i].run.run_id: i for i in series}.values()
        at_one_place = grouped(distinct, lambda i: (x[i], rows[i].sampled or rows[i].engine))
        differing = (_varying([spare[i] for i in group]) for group in at_one_place.values())
        key = next((keys[0] for keys in differing if keys), None)
        if key:
            for i in series:
                facts[i] |= _only([key], spare[i])
            parts = _alike([facts[i] for i in series])
            unsettled += [[series[i] for i in part] for part in parts]


def _set_by(panels: Sequence[Facts], facts: Sequence[Facts]) -> list[str]:
    """The keys that vary between panels only. They go into the titles."""
    within = {key for panel in _alike(panels) for key in _varying([facts[i] for i in panel])}
    return [key for key in _varying(facts) if key not in within]


def _shared(facts: Sequence[Facts], varying: Collection[str]) -> str:
    keys = [key for key in facts[0] if key not in (*varying, *_LAST_RESORTS)]
    if "case" in keys:
        keys = [key for key in keys if not _is_of_the_rule(key)]
    return described(keys, facts[0])


class _Naming:
    def __init__(
        self, rows: Sequence[ResultRow], facts: Sequence[Facts], names: Mapping[str, str]
    ) -> None:
        self._rows = rows
        self._facts = facts
        self._names = names
        self.used: set[str] = set()

    def texts(self, own: Sequence[Facts], chosen: Sequence[str], goes_by_label: bool) -> list[str]:
        """Rows get the same text just if they have the same `own` facts."""
        shown = [_telling_keys(facts, chosen) for facts in own]
        usual = self._told_apart(own, shown, [""] * len(own))
        names = [""] * len(own)
        for alike in _alike(own):
            first = alike[0]
            values = ", ".join(_only(shown[first], own[first]).values())
            labelled = [self._rows[i] for i in alike] if goes_by_label else []
            key = name_key(self._names, labelled, [usual[first], values])
            if key is not None:
                self.used.add(key)
                for i in alike:
                    names[i] = authored(self._names[key])
                    shown[i] = []
        return self._told_apart(own, shown, names)

    def _told_apart(
        self, own: Sequence[Facts], shown: Sequence[Sequence[str]], names: Sequence[str]
    ) -> list[str]:
        keys = [list(each) for each in shown]

        def text(i: int) -> str:
            return ", ".join(filter(None, [names[i], described(keys[i], self._facts[i])]))

        for resorts in ((), *([key] for key in _LAST_RESORTS)):
            for twins in grouped(range(len(own)), text).values():
                differing = _varying([own[i] for i in twins])
                if "case" in differing:
                    differing = [key for key in differing if not _is_of_the_rule(key)]
                for i in twins:
                    keys[i] += [k for k in differing if k not in _LAST_RESORTS or k in resorts]
        texts = list(map(text, range(len(own))))
        if any(texts):
            return [text or _of_the_plain_variant(self._facts[i]) for i, text in enumerate(texts)]
        return texts


def _of_the_plain_variant(facts: Facts) -> str:
    """It has nothing that the others lack, so it goes by its rule."""
    if "case" in facts:
        return facts["case"]
    is_one_plus_one = facts.get("lambda_ea") == "1" and "switch" not in facts
    return described(["switch", "algorithm", "lambda_ea" if is_one_plus_one else ""], facts)


def _telling_keys(facts: Facts, chosen: Sequence[str]) -> list[str]:
    """A case's label stands for its settings."""
    if chosen:
        return [key for key in facts if key in chosen and key not in _LAST_RESORTS]
    keys = [key for key in facts if key not in _LAST_RESORTS]
    if "case" in facts:
        return [key for key in keys if key.partition("_")[0] in ("case", "problem", "n")]
    return keys


def name_key(names: Iterable[str], rows: Iterable[ResultRow], texts: Iterable[str]) -> str | None:
    """The key of `names` for a series: one of its texts, or else the longest that selects it."""
    spellings = {as_written(text).replace(" ", "") for text in texts if text}
    exact = [key for key in names if key.replace(" ", "") in spellings]
    selecting = [key for key in names if any(_selects(key, row) for row in rows)]
    return max(exact or selecting, key=len, default=None)


def _selects(key: str, row: ResultRow) -> bool:
    """As in `of`, or by the label alone. `ga` does not select `ga_one_fifth`."""
    if key in (row.experiment, row.facts.get("algorithm"), row.facts.get("switch")):
        return True
    beginning = re.compile(re.escape(key) + r"(?![\w.])")
    return bool(beginning.match(row.label) or beginning.match(f"{row.experiment}/{row.label}"))
