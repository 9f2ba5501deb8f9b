import numpy as np
import pytest
from scipy import stats

from oas import Stage
from oas._analysis.levelwise.tables import plan_table
from oas._plan.checking import checked_plan
from oas._plan.job import Job
from oas._plan.settings import values_of
from oas._problems.fitness import onemax

STAGES = [Stage("ea"), Stage("ea", 2**24), Stage("ga", 2), Stage("ga", 14), Stage("ga", 150)]
STAGES += [Stage("rls"), Stage("rls", 5, strength=7), Stage("ea", strength=30)]
STAGES += [Stage("ga", 9, practical=True), Stage("ga", 3, strength=20, bias=0.5)]


def direct(stage, n, distances):
    return stage.method.on_onemax(
        values_of(*checked_plan([stage], n), n), n, np.array(distances, float), 1e-300
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "n"),
    [*((s, n) for s in STAGES for n in (1000, 2**20, 2**50)), (Stage("fast_ea"), 700)],
)
def test_interpolation_keeps_its_stated_error(stage, n):
    rng = np.random.default_rng(0)
    spread = np.round(np.exp(rng.uniform(0, np.log(n), 30)))
    distances = np.unique([1, 2, n, *spread, *rng.integers(1, n, 10)]).astype(float)
    table = plan_table(Job(checked_plan([stage], n), onemax.build(n), "limit"), distances)[0]
    wanted = direct(stage, n, distances)
    np.testing.assert_allclose(-np.expm1(-table[0]), -np.expm1(-wanted[0]), rtol=1e-10)
    np.testing.assert_allclose(table[1:], wanted[1 : len(table)], atol=1e-10, rtol=0)


@pytest.mark.parametrize(
    ("n", "lam", "d"), [(30, 30, 29), (200, 60, 3), (200, 60, 150), (10**5, 9, 1), (10**6, 280, 5)]
)
def test_the_gas_success_chance_equals_the_untruncated_sum(n, lam, d):
    success = 0.0
    for ell in range(max(1, lam - 130), min(n, lam + 130) + 1):
        good, lost = (
            np.arange(min(ell, 130 if n < 999 else 12) + 1)[:, None],
            np.arange(min(ell, 130) + 1),
        )
        with np.errstate(divide="ignore"):
            at_most = np.exp(lam * np.log1p(-stats.hypergeom.sf(good[:, 0], n, d, ell)))
        best = np.diff(at_most, prepend=0)
        gains = (
            stats.binom.pmf(lost, ell - good, 1 / lam) * stats.binom.sf(lost, good, 1 / lam)
        ).sum(axis=1)
        success += stats.binom.pmf(ell, n, lam / n) * best @ (1 - (1 - gains) ** lam)
    hazard = direct(Stage("ga", lam), n, [d])[0, 0]
    assert -np.expm1(-hazard) == pytest.approx(success, rel=1e-9)
