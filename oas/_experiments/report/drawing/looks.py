"""The colour and the marker of each curve."""

from collections.abc import Collection, Mapping
from typing import Any

import matplotlib as mpl

from oas._experiments.store.record import COLOURS

Keywords = dict[str, Any]
"""For one of matplotlib's artists."""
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


def users_colours() -> list[str]:
    """Those of their style, if that has any."""
    cycle = mpl.rcParams["axes.prop_cycle"]
    if cycle == mpl.rcParamsDefault["axes.prop_cycle"]:
        return []
    return cycle.by_key().get("color", [])


def looks_of(rules: Mapping[str, str]) -> dict[str, Look]:
    """By series. A rule's first series has the rule's look. The others get one that is still free.

    No two share a marker while one is left, so that they differ in grey too.
    """
    palette = users_colours()
    looks: dict[str, Look] = {}
    for series, rule in rules.items():
        if rule in _LOOKS and not palette:
            colour, marker = _LOOKS[rule]
            if all(colour != taken[0] and marker != taken[1] for taken in looks.values()):
                looks[series] = colour, marker
    for series in rules:
        if series not in looks:
            looks[series] = _least_used(looks.values(), palette or COLOURS)
    return {series: looks[series] for series in rules}


def _least_used(taken: Collection[Look], palette: list[str]) -> Look:
    colour = min(palette, key=[colour for colour, _ in taken].count)
    markers = [marker for _, marker in taken]
    free = [marker for marker in _MARKERS if (colour, marker) not in taken]
    return colour, min(free, key=markers.count, default="o")
