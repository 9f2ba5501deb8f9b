"""A configuration's facts: its rule as it was typed."""

import pytest

from oas._experiments.config.schema import Storage
from oas._experiments.store.store import Store


@pytest.mark.parametrize(
    ("keys", "facts"),
    [
        ("", {"switch": "kfail", "lambda_ga": "ln(n)", "k": "lambda*ln(n)"}),
        ("algorithm=ea", {"algorithm": "ea", "lambda_ea": "1"}),
        ("algorithm=ea algorithm.lambda=4", {"algorithm": "ea", "lambda_ea": "4"}),
        ("algorithm=mahh", {"algorithm": "mahh"}),
        (
            "algorithm=rls algorithm.strength=3 budget=n^2 problem=jump problem.gap=n/4",
            {"algorithm": "rls", "strength": "3", "budget": "n^2", "problem_gap": "n/4"},
        ),
        (
            "switch.k=4 algorithm.portfolio=[{algorithm:rls,strength:2},rls]",
            {"switch": "kfail", "algorithm": "rls + rls", "strength_0": "2", "k": "4"},
        ),
    ],
)
def test_a_sweep_stores_them_with_their_formulas(cli, keys, facts):
    cli("n=16", "runs=2", *keys.split())
    [run] = Store(Storage()).all()
    [sweep] = run.sweeps
    assert run.facts_in(sweep) == facts
    assert run.facts_in("another") is None
