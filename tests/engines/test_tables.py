import numpy as np
import pytest
from scipy import stats

from oas import Stage
from oas._engines.levelwise.tables import plan_table
from oas._engines.levelwise.transitions import ea_transitions, ga_transitions


@pytest.mark.parametrize("n", [1000, 2**20, 2**50])
@pytest.mark.parametrize(
    "stage", [Stage("ea"), Stage("ea", 2**24), Stage("ga", 2), Stage("ga", 14), Stage("ga", 150)]
)
def test_interpolation_keeps_its_stated_error(stage, n):
    rng = np.random.default_rng(0)
    spread = np.round(np.exp(rng.uniform(0, np.log(n), 60)))
    distances = np.unique([1, 2, n, *spread, *rng.integers(1, n, 20)]).astype(float)
    table = plan_table((stage,), n, distances)[0]
    direct = (ga_transitions if stage.algorithm == "ga" else ea_transitions)(
        float(n), float(stage.lam), distances
    )
    np.testing.assert_allclose(table[0], direct[0], rtol=1e-10)
    np.testing.assert_allclose(table[1:], direct[1:], atol=1e-10, rtol=0)


@pytest.mark.parametrize(
    ("n", "lam", "d"), [(30, 30, 29), (200, 60, 3), (200, 60, 150), (10**5, 9, 1)]
)
def test_the_gas_success_chance_equals_the_untruncated_sum(n, lam, d):
    success = 0.0
    for ell in range(1, min(n, 130) + 1):
        good, lost = np.arange(ell + 1)[:, None], np.arange(ell + 1)
        best = np.diff(stats.hypergeom.pmf(good[:, 0], n, d, ell).cumsum() ** lam, prepend=0)
        gains = (
            stats.binom.pmf(lost, ell - good, 1 / lam) * stats.binom.sf(lost, good, 1 / lam)
        ).sum(axis=1)
        success += stats.binom.pmf(ell, n, lam / n) * best @ (1 - (1 - gains) ** lam)
    hazard = ga_transitions(float(n), float(lam), np.array([float(d)]))[0, 0]
    assert -np.expm1(-hazard) == pytest.approx(success, rel=1e-9)
