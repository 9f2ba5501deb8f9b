"""Comparing distributions, and plans to compare them on."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st
from scipy import stats

from oas import Stage

LEVEL = 1e-4
"""A comparison fails below this p-value. All draws are seeded."""


def same_law(a, b):
    """The p-value of a χ² test on 20 bins of about equal weight."""
    pooled = np.concatenate([a, b])
    edges = np.unique(np.quantile(pooled, np.linspace(0, 1, 21)[1:-1], method="lower"))
    counts = np.array(
        [np.bincount(edges.searchsorted(v), minlength=len(edges) + 1) for v in (a, b)]
    )
    counts = counts[:, counts.sum(axis=0) > 0]
    return stats.chi2_contingency(counts).pvalue if counts.shape[1] > 1 else 1.0


@st.composite
def plans(draw, algorithms, exits):
    """Any order of stages, with all that a plan can hold.

    `algorithms` draws a stage without exits, and `exits` has the values of each that leads on.
    """
    size = draw(st.integers(1, 3))
    is_drawn = draw(st.booleans())
    stages = []
    for index in range(size):
        stage = draw(algorithms)
        keys = {"from_best": draw(st.sampled_from([None, True]))}
        streak = draw(st.none() | st.integers(1, 2))
        if is_drawn:
            keys |= {"failures": draw(exits["failures"]), "weight": draw(st.integers(1, 3))}
            keys |= {"on_failures": "any", "successes": streak, "on_successes": streak and "any"}
        else:
            if index > 0:
                keys["successes"] = streak
                keys["on_successes"] = draw(st.sampled_from([None, "first"]))
            if index < size - 1:
                kinds = [
                    kind
                    for kind in exits
                    if kind != "evaluations" or "practical" not in stage.given
                ]
                for kind in sorted(draw(st.sets(st.sampled_from(kinds), min_size=1))):
                    keys[kind] = draw(exits[kind])
        stages.append(replace(stage, **keys))
    return stages


@st.composite
def _sized_plans(draw):
    """For OneMax, on all the engines that follow its levels."""
    n = draw(st.integers(1, 40))
    names = st.sampled_from(["ea", "ga", "rls", "fast_ea"])
    algorithms = st.builds(
        Stage, names, st.integers(1, min(n, 6)), accept=st.sampled_from([None, "better"])
    )
    levels = st.integers(0, n)
    exits = {"failures": st.integers(1, 12), "distance": levels, "fitness": levels}
    return n, draw(plans(algorithms, exits))


sized_plans = _sized_plans()
