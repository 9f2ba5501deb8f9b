"""Why a case has no rival to be compared with."""

from collections.abc import Sequence

from oas._experiments.report.rows import TASK_PARAMS, ResultRow, grouped

_WHEN_ABSENT = {"start": "random", "target": "0", "maximize": "True"}


def mismatches(
    rows: Sequence[ResultRow], rivals: Sequence[ResultRow], by_engine: bool = False
) -> str:
    """A sentence for each case that no rival shares a task with, or nothing."""
    keys = ["problem", "n", *TASK_PARAMS]
    if by_engine:
        keys.append("engine")
    their_settings = {_settings(rival, keys) for rival in rivals}
    sentences = []
    for label, case in grouped(rows, lambda row: row.label).items():
        own_settings = {_settings(row, keys) for row in case}
        if their_settings and not own_settings & their_settings:
            pairs = [
                (own, their) for own in sorted(own_settings) for their in sorted(their_settings)
            ]
            nearest = min((_differences(keys, own, their) for own, their in pairs), key=len)
            sentences.append(f"{label} has no rival with the same {' and '.join(nearest)}.")
    return " ".join(sentences)


def _settings(row: ResultRow, keys: Sequence[str]) -> tuple[str, ...]:
    params = {**_WHEN_ABSENT, **row.run.params, "problem": row.problem}
    return tuple(params.get(key, "none") for key in keys)


def _differences(keys: Sequence[str], own: Sequence[str], their: Sequence[str]) -> list[str]:
    triples = zip(keys, own, their, strict=True)
    return [f"{key} ({one} against {other})" for key, one, other in triples if one != other]
