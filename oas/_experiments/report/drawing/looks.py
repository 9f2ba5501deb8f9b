"""The colour and the marker of each curve."""

from collections.abc import Collection, Sequence

from oas._experiments.report.plots import Curve
from oas._experiments.store.record import COLOURS

Look = tuple[str, str]
"""A colour and a marker."""

# From the colour-blind-safe palettes of Okabe and Ito, and of Tol. Markers repeat the difference.
_LOOKS = {
    "ea": ("#0072B2", "o"),
    "ga": ("#E69F00", "s"),
    "distance": ("#009E73", "D"),
    "kfail": ("#D55E00", "^"),
    "hh": ("#CC79A7", "v"),
    "back": ("#56B4E9", "P"),
    "ladder": ("#332288", "X"),
    "rls": ("#888888", "<"),
    "ga_one_fifth": ("#882255", ">"),
    "ga_heavy_tailed": ("#999933", "p"),
    "bound": ("#000000", "d"),
    "best": ("#000000", "d"),
    "stagnation": ("#44AA99", "o"),
    "random": ("#663300", "s"),
    "gradient": ("#EE3377", "D"),
}
_MARKERS = "osD^vPX<>phd*"


def looks_of(curves: Sequence[Curve]) -> dict[str, Look]:
    """By label. A rule's first label has the rule's look. The others get one that is still free."""
    rules = {curve.label: curve.rule for curve in curves}
    looks: dict[str, Look] = {}
    for label, rule in rules.items():
        if rule not in _LOOKS:
            continue
        colour, _ = _LOOKS[rule]
        if colour not in _colours(looks.values()):
            looks[label] = _LOOKS[rule]
    for label in rules:
        if label not in looks:
            looks[label] = _least_used(looks.values())
    return {label: looks[label] for label in rules}


def _colours(looks: Collection[Look]) -> list[str]:
    return [colour for colour, _ in looks]


def _least_used(taken: Collection[Look]) -> Look:
    colour = min(COLOURS, key=_colours(taken).count)
    markers = [marker for _, marker in taken]
    free = [marker for marker in _MARKERS if (colour, marker) not in taken]
    return colour, min(free, key=markers.count, default="o")
