import itertools
import shlex

import pytest

import oas
from oas import Stage, tune
from oas._analysis.solving import solve
from oas._experiments.exact_tuner.bound import bound
from oas._experiments.exact_tuner.families import best_ladders, best_of_rule
from oas._experiments.exact_tuner.portfolio import Portfolio
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import checked_tunings
from oas._interfaces.cli.flags import parse_flags
from oas._plan.checking import checked_stage
from oas._plan.job import Job
from oas._plan.plan import Plan
from oas._problems.fitness import onemax
from tests.released_jobs import job_of


def job(n, engine="exact"):
    return job_of([Stage("ea")], onemax.build(n), engine)


def pair(n, first="ea", most=1024):
    return Portfolio(n, (Stage(first), Stage("ga")), (False, True), most)


def rung(lam, distance=None, first="ea"):
    return Stage("ga" if lam > 1 else first, lam, distance=distance)


def as_plan(stages, n):
    return Plan(tuple(checked_stage(stage, n, "plan") for stage in stages))


def mean(plan, n):
    plan = plan if isinstance(plan, Plan) else as_plan(plan, n)
    return solve(Job(plan, onemax.build(n), "exact")).mean


def every_plan(rule, n, lambdas):
    if rule == "ga":
        return ([Stage("ga", lam)] for lam in lambdas)
    if rule == "distance":
        return ([Stage("ea", distance=d), Stage("ga", lam)] for lam in lambdas for d in range(n))
    streaks = {"kfail": [None], "hh": [1], "back": range(1, 17)}[rule]
    grid = itertools.product(lambdas, range(1, 60), streaks)
    return ([Stage("ea", failures=k), Stage("ga", lam, successes=s)] for lam, k, s in grid)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "n"), [("back", 40), *itertools.product(["ga", "distance", "kfail", "hh"], [40, 100])]
)
def test_winners_equal_exhaustive_search(rule, n):
    best = min(mean(plan, n) for plan in every_plan(rule, n, range(2, 11)))
    assert mean(best_of_rule(rule, job(n), pair(n)).plan, n) == pytest.approx(best, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "n", "lambdas", "farthest"),
    [("ea", 40, range(1, 10), 9), ("rls", 300, [1, *range(11, 23)], 4)],
)
def test_ladders_equal_exhaustive_search(first, n, lambdas, farthest):
    ladders = best_ladders(job(n), pair(n, first, max(lambdas)))
    for m, winner in enumerate(itertools.islice(ladders, 3), start=1):
        best = min(
            mean(map(rung, lams, (*exits, None), [first] * m), n)
            for lams in itertools.combinations(lambdas, m)
            for exits in itertools.combinations(range(farthest, 0, -1), m - 1)
        )
        assert mean(winner.plan, n) == pytest.approx(best, rel=1e-9)


def test_the_bound_is_the_best_of_all_choices_per_distance():
    n, portfolio = 6, (Stage("ea", 1), Stage("ga", 2), Stage("ea", 3))
    policies = itertools.product(portfolio, repeat=n)
    plans = (
        [Stage(s.algorithm, s.lam, distance=n - 1 - i or None) for i, s in enumerate(p)]
        for p in policies
    )
    assert bound(job(n), as_plan(portfolio, n)) == pytest.approx(
        min(mean(plan, n) for plan in plans)
    )


def test_leaving_out_hopeless_lambdas_and_the_limit_keep_the_bound():
    n, lambdas = 4096, [1, 4, 8, 16, 32, 64, 128]
    full = bound(job(n), as_plan(map(rung, lambdas), n))
    assert bound(job(n), pair(n).wide(lambdas)) == full
    assert bound(job(n, "limit"), pair(n).wide(lambdas)) == pytest.approx(full, rel=1e-3)


@pytest.mark.parametrize(
    "portfolio",
    ["[rls,ga]", "[{algorithm:rls,strength:3},rls,{algorithm:ga,strength:lambda/2}]"],
)
@pytest.mark.slow
def test_the_printed_commands_run_the_winners(portfolio, cli):
    arguments = ["n=100", "start=n/3", f"algorithm.portfolio={portfolio}"]
    printed = cli(*arguments, command=tune)
    winners = oas.load().dropna(subset="gap")
    commands = [line for line in printed.splitlines() if " -m oas.run" in line]
    assert len(commands) == len(winners) == 7
    for command, expected in zip(commands, winners.evaluations_mean, strict=True):
        cli(*shlex.split(command)[3:])
        assert oas.load().evaluations_mean.iloc[-1] == expected
    assert (winners.gap >= winners.portfolio_gap).all()
    assert "Reused" in cli(*arguments, command=tune)


def test_rls_lowers_the_bound_which_names_its_algorithms(cli):
    printed = cli("n=500", "algorithm=ea_ga,rls_ga", "rules=[]", "m=[]", "-m", command=tune)
    assert "the best of ea, ga λ≤500" in printed
    with_ea, with_rls = oas.load().itertuples()
    assert with_rls.name.startswith("bound over rls, ga λ≤500")
    assert with_rls.evaluations_mean < 0.8 * with_ea.evaluations_mean


def test_a_winner_on_the_edge_is_pointed_out(cli):
    arguments = ["n=500", "rules=ga", "m=[]"]
    assert "λ is on the edge" in cli(*arguments, "lambda_max=3", command=tune)
    assert "edge" not in cli(*arguments, command=tune).partition("Browse")[0]


def test_on_limit_a_ladder_is_as_good_as_on_exact():
    n = 2**11
    ladders = (best_ladders(job(n, engine), pair(n, "rls", 128)) for engine in ("exact", "limit"))
    for exact, limit in itertools.islice(zip(*ladders, strict=True), 3):
        assert mean(limit.plan, n) == pytest.approx(mean(exact.plan, n), rel=2e-4)


def test_the_default_range_of_lambda_is_as_wide_as_the_engine_allows():
    composer = Composer(parse_flags([]), "tune")
    found = checked_tunings(composer, ["n=2^256", "algorithm.practical=false,true"], True)
    assert [tuning.portfolio.lambda_max for tuning in found] == [2**22, 1024]
