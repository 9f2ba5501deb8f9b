"""A result on its way into the store, and on its way out."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from oas._errors import OasError

FORMAT = 1
FORMAT_TAG = "oas.format"
ID_TAG = "oas.id"
KIND_TAG = "oas.kind"
BESIDE_TAG = "oas.artifacts_beside_database"
"""On an experiment whose artifacts move with its database."""
SWEEP_PREFIX = "oas.sweep."
"""A run has such a tag for each sweep that it is part of. The value is its series there."""
CURVE_METRIC = "fixed_target_evaluations"


def metric_value(stored: float) -> float:
    """MLflow's databases keep an infinity as the largest double."""
    return stored * math.inf if abs(stored) == sys.float_info.max else stored


def check_format(version: str, where: str) -> None:
    if version != str(FORMAT):
        raise OasError(
            f"{where}: holds results of format version {version}, and this oas reads up to "
            f"version {FORMAT}; upgrade oas"
        )


@dataclass(frozen=True)
class Record:
    identity: str
    kind: str
    name: str
    params: Mapping[str, str]
    tags: Mapping[str, str]
    metrics: Mapping[str, float] = field(default_factory=dict)
    curve: Mapping[int, float] = field(default_factory=dict)
    files: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)
    """Each artifact's name, and what writes it to a path."""
    error: str | None = None


@dataclass(frozen=True)
class Stored:
    run_id: str
    name: str
    params: Mapping[str, str]
    metrics: Mapping[str, float]
    tags: Mapping[str, str]

    @property
    def kind(self) -> str:
        return self.tags[KIND_TAG]

    @property
    def rule(self) -> str:
        return self.params.get("switch") or self.params["algorithm"]

    @property
    def sweeps(self) -> dict[str, str]:
        prefixed = (key for key in self.tags if key.startswith(SWEEP_PREFIX))
        return {key.removeprefix(SWEEP_PREFIX): self.tags[key] for key in prefixed}
