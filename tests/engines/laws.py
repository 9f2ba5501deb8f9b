"""Comparing distributions, and plans to compare them on."""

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
def plans(draw, n):
    size, stages = draw(st.integers(1, 3)), []
    for index in range(size):
        exits = {}
        if index < size - 1:
            kinds = draw(st.sampled_from([["failures"], ["distance"], ["failures", "distance"]]))
            exits = {
                k: draw(st.integers(1, 12) if k == "failures" else st.integers(0, n)) for k in kinds
            }
        if index > 0:
            exits["successes"] = draw(st.none() | st.integers(1, 3))
        stages.append(
            Stage(draw(st.sampled_from(["ea", "ga"])), draw(st.integers(1, min(n, 6))), **exits)
        )
    return stages


sized_plans = st.integers(1, 40).flatmap(lambda n: st.tuples(st.just(n), plans(n)))
