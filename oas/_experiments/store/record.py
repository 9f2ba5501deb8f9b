"""A result on its way into the store, and on its way out."""

import json
import math
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from oas._errors import OasError

FORMAT = 1
FORMAT_TAG = "oas.format"
ID_TAG = "oas.id"
CONFIGURATION_TAG = "oas.configuration"
"""The identity of its configuration, on a run whose own also covers the results."""
VERSION_TAG = "oas.version"
KIND_TAG = "oas.kind"
PROBLEM_TAG = "oas.problem"
CONTENT = re.compile(r"(minimised, )?#[0-9a-f]{8}\)$")
"""How the label of a problem ends if the user supplied its content."""
BESIDE_TAG = "oas.artifacts_beside_database"
"""On an experiment whose artifacts move with its database."""
SWEEP_PREFIX = "oas.sweep."
"""A run has such a tag for each sweep that it is part of. The value is its series there."""
FACTS_PREFIX = "oas.facts."
"""The same, with the facts of that series as JSON. Not every release has stored them."""
TEXT_PARAMS = ("problem_hidden", "problem_version", "initial", "algorithm", "switch", "study")
"""They stay text even if they are digits."""
CAVEAT_TAG = "caveat"
"""A line for each."""
ORDER_TAG = "oas.order"
NOTE_TAG = "mlflow.note.content"
COLOUR_TAG = "mlflow.runColor"
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#332288", "#56B4E9"]
COLOURS += ["#882255", "#999933", "#888888", "#44AA99", "#663300", "#EE3377", "#000000"]
"""For series, in the UI and in figures. From Okabe and Ito's palette, and from Tol's."""
FIXED_TARGET_CURVE = "fixed_target_evaluations"
TAIL_CURVE = "tail_probability"
CURVES = (FIXED_TARGET_CURVE, TAIL_CURVE)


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
    curves: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """Metrics with a value for each step."""
    files: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)
    """Each artifact's name, and what writes it to a path."""
    error: str | None = None

    @property
    def sortable_params(self) -> dict[str, float]:
        """MLflow sorts params as text, so those that are numbers are metrics too."""
        params = {key: value for key, value in self.params.items() if key not in TEXT_PARAMS}
        return {k: float(v) for k, v in params.items() if re.fullmatch(r"-?\d+(\.\d+)?(e.\d+)?", v)}

    @property
    def sort_key(self) -> str:
        """Reports first. Then by problem, size and name, with numbers in their order."""
        words = [self.tags.get(PROBLEM_TAG, ""), self.params.get("n", ""), self.name]
        text = re.sub(r"2\^(\d{1,3})\b", lambda power: str(2 ** int(power[1])), " ".join(words))
        text = re.sub(r"(?<![\d.])\d+", lambda digits: f"{len(digits[0]):03}{digits[0]}", text)
        return f"{int(self.kind != 'report')} {text}"[:1000]


@dataclass(frozen=True)
class Stored:
    run_id: str
    name: str
    params: Mapping[str, str]
    metrics: Mapping[str, float]
    tags: Mapping[str, str]
    artifacts: str = ""
    """Their URI."""
    started: int = 0
    """In milliseconds since 1970."""

    @property
    def kind(self) -> str:
        """By the params, which nobody can change in the UI."""
        if "study" in self.params and "plan" not in self.params:
            return "report"
        is_from_trials = "trials" in self.params  # Such a winner has been run like any other.
        return "tuning" if "tuned" in self.params and not is_from_trials else "configuration"

    @property
    def identity(self) -> str:
        return self.tags[ID_TAG]

    @property
    def configuration(self) -> str:
        """Runs that share it should have the same numbers."""
        return self.tags.get(CONFIGURATION_TAG, self.identity)

    @property
    def problem(self) -> str:
        """A label that tells its problem from others, as far as that was stored."""
        label = self.tags.get(PROBLEM_TAG, "")
        name = self.params.get("problem", "onemax")
        if CONTENT.search(label) or (label and name not in ("maxsat", "python")):
            return label
        details = [
            f"{key.removeprefix('problem_')}={value}"
            for key, value in sorted(self.params.items())
            if key.startswith("problem_") or (key, value) == ("maximize", "False")
        ]
        return name + (f"({', '.join(details)})" if details else "")

    @property
    def has_optimum(self) -> bool:
        """Without one no run can finish, so a success rate and an ERT mean nothing."""
        return "optimum" in self.params or "maximize" not in self.params

    @property
    def rule(self) -> str:
        return self.params.get("switch") or self.params["algorithm"]

    @property
    def sweeps(self) -> dict[str, str]:
        prefixed = (key for key in self.tags if key.startswith(SWEEP_PREFIX))
        return {key.removeprefix(SWEEP_PREFIX): self.tags[key] for key in prefixed}

    @property
    def memberships(self) -> dict[str, str]:
        """The tags that make it a part of its sweeps."""
        prefixes = (SWEEP_PREFIX, FACTS_PREFIX)
        return {key: value for key, value in self.tags.items() if key.startswith(prefixes)}

    def facts_in(self, sweep: str) -> dict[str, str] | None:
        with suppress(ValueError, AttributeError):  # A tag can be edited in the UI.
            facts = json.loads(self.tags.get(FACTS_PREFIX + sweep, ""))
            return {key: str(value) for key, value in facts.items()}
        return None
