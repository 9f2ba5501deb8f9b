"""Figures, tables and verdicts show what the data hold, and say what they leave out."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import oas
from oas import pipeline
from oas._experiments.report.comparison import _p_value
from oas._experiments.report.drawing import figure_of
from oas._experiments.report.rows import ResultRow, short_names
from oas._experiments.report.sketches import curve_of
from oas._experiments.report.table import fitness_number
from oas._experiments.store.record import Stored
from oas._experiments.study.growth import judged_growth
from tests.figures import lines_of

ROW = ResultRow(Stored("", "", {"engine": "exact"}, {}, {}), "a", "")


def test_thin_traces_give_only_what_they_hold(studied):
    report, _ = studied("""
experiments: {ga: 'algorithm=ga n=1024 budget=1000 engine=levels,bits'}
figures: {progress: {of: ga, kind: progress}, ecdf: {of: ga, kind: ecdf}}
""")
    progress, ecdf = map(lines_of, report.plots)
    assert {line.engine.iloc[0]: len(line) for line in progress} == {"bits": 60, "levels": 1}
    assert len({line.series.iloc[0] for line in progress}) == 2
    for line in progress:  # Within about four standard errors.
        assert (line.x.iloc[-1], line.y.iloc[-1]) == pytest.approx((1000, 626.2), abs=6)
    levels, bits = ecdf
    assert np.abs(levels.y.to_numpy() - bits.y.to_numpy()).max() < 0.15


def test_an_overhead_refuses_thin_traces(studied):
    with pytest.raises(oas.OasError, match="add engine=bits"):
        studied("""
experiments: {a: 'algorithm=ga,ea n=30 budget=99 runs=5'}
tables: {t: {of: a, against: a, kind: overhead}}
""")


FORMULAS = [
    "evaluations_mean - evaluations_ga",
    "share_ea * 100",
    "evaluations_std / n",
    "evaluations_q75",
    "switch_distance_mean + switched_above(20)",
]


@pytest.mark.slow
def test_a_formulas_error_bar_is_its_spread_over_seeds(studied):
    """Within 35%, which is three standard errors of a deviation from 40 seeds."""
    _, data = studied("experiments: {a: 'n=100 runs=300 seed=range(40)'}")
    for formula in FORMULAS:
        points = [data.point("n", formula, row) for row in data.experiments["a"]]
        spread = np.std([point.y for point in points], ddof=1)
        assert np.mean([point.above for point in points]) == pytest.approx(1.97 * spread, rel=0.35)


def test_series_and_cells_do_not_vanish_silently(studied):
    report, _ = studied("""
experiments: {a: 'algorithm=ga,ea_ga n=64 engine=levels,exact'}
figures: {f: {of: a, y: evaluations_ea}}
tables: {t: {of: a, kind: sizes, value: evaluations_q95}}
""")
    assert re.search(r"Left out: ga .*\(no finite evaluations_ea\)", report.plots[0].caption)
    assert all(cell.value > 300 for _, cell in report.tables[0].rows)
    [simulated] = report.plots[0].table.query("engine == 'levels'").itertuples()
    in_the_ea = oas.simulate("kfail", 64).evaluations_ea
    assert simulated.high - simulated.y == pytest.approx(1.984 * in_the_ea.sem(), rel=1e-3)


def test_a_sample_without_a_stuck_run_does_not_make_rls_faster(studied):
    line = "problem=planted_sat problem.clauses=700 n=30 budget=100000"
    report, _ = studied(f"""
experiments: {{rls: 'algorithm=rls {line} runs=20', ea: 'algorithm=ea {line} runs=20'}}
claims: {{c: {{statement: s, kind: faster, of: rls, against: ea}}}}
""")
    assert report.verdicts[0].outcome == "vacuous"


def test_the_ea_on_jump_is_theta_of_n_to_the_gap(cli, output):
    Path("jump.yaml").write_text("""
title: t
experiments: {ea: 'algorithm=ea problem=jump problem.gap=4 engine=exact n=16..128'}
claims:
  upper: {statement: s, of: ea, bound: n^4}
  lower: {statement: s, of: ea, value: n^4, bound: evaluations_mean}
  too_low: {statement: s, of: ea, bound: n^4/ln(n)}
""")
    cli("jump.yaml", command=pipeline)
    verdicts = pd.read_csv(output / "reports/jump/verdicts.csv").verdict
    assert verdicts.tolist() == ["consistent", "consistent", "inconsistent"]


def verdict_on(ratio, exponents, noise=0.0, rng=None):
    sizes = 2.0 ** np.array(exponents)
    y = np.array([ratio(n) for n in sizes])
    if noise:
        y *= 1 + rng.normal(0, noise, len(y))
    return judged_growth([curve_of(ROW, sizes, y, 1.96 * noise * y)], 0.1)[0]


BOUNDED = [lambda n: 3 - 20 / n, lambda n: 3 - 8 / n**0.5, lambda n: 3 - 6 / math.log(n)]
GROWING = [math.log, lambda n: math.log(math.log(n)), lambda n: math.log(n) ** 0.3, math.sqrt]


@pytest.mark.parametrize("exponents", [range(4, 8), range(6, 11), range(10, 21), [64, 128, 256]])
def test_no_verdict_on_growth_is_wrong(exponents):
    assert False not in [verdict_on(ratio, exponents) for ratio in BOUNDED]
    assert [verdict_on(ratio, exponents) for ratio in GROWING] == [False] * len(GROWING)


@pytest.mark.parametrize("noise", [0.01, 0.05, 0.2])
def test_noise_seldom_makes_a_verdict_on_growth_wrong(noise):
    rng = np.random.default_rng(0)
    for ratio, wrong in [(lambda n: 2.0, False), (math.log, True)]:
        verdicts = [verdict_on(ratio, range(6, 11), noise, rng) for _ in range(300)]
        assert verdicts.count(wrong) <= 0.05 * len(verdicts)


def test_only_the_mean_best_fitness_has_an_interval(cli):
    printed = cli("problem=python", "problem.function=numpy.sum", "n=30", "budget=9", "runs=5")
    assert printed.splitlines()[1].count("±") == 1


def test_numbers_and_titles_keep_what_tells_them_apart():
    assert str(fitness_number(1e12 + 37.25, 0.5)) == "1000000000037.25 ± 0.5"
    assert str(fitness_number(1e12 + 41)) == "1000000000041"
    assert str(fitness_number(1.234567e300)) == "1.23457e+300"
    assert str(_p_value(0.0)) == "< 1e-300"
    names = ["python(f.py:f, remember=True), n = 40", "python(f.py:f), n = 40"]
    assert short_names(names) == ["f, remember=True, n = 40", "f, n = 40"]


def test_tables_keep_the_digits_of_tiny_and_huge_numbers(studied):
    report, _ = studied("""
experiments: {a: 'algorithm=rls n=20 engine=law'}
published: {p: {statement: s, source: s, of: a, value: tail(570), mean: 2.0e-12}}
tables:
  tiny: {of: a, kind: sizes, value: tail(570)}
  huge: {of: a, kind: sizes, value: 1/tail(1000)}
""")
    published, tiny, huge = report.tables
    tail = oas.law("rls", 20).sf
    assert str(tiny.rows[0][1]) == f"{tail(570):#.4g}"
    assert str(published.rows[0][3]) == f"{tail(570):.2g}"
    assert str(huge.rows[0][1]) == f"{1 / tail(1000):.5g}"


@pytest.mark.parametrize(
    ("line", "x"),
    [
        ("switch=hh lambdas.ea=1,2,4", "lambda_ea"),
        ("algorithm=ea algorithm.lambda=1,2,4", "lambda_ea"),
        ("start=4,8,16", "start"),
        ("lambdas.ga=2,3,4", "lambda_ga"),
    ],
)
def test_a_line_joins_no_two_sizes_unless_its_axis_tells_them(studied, line, x):
    report, _ = studied(f"""
experiments: {{a: 'n=32,64,128 {line} engine=exact'}}
figures: {{f: {{of: a, x: {x}}}, by_size: {{of: a, x: ln(n)}}}}
""")
    swept, by_size = map(lines_of, report.plots)
    assert [line.series.iloc[0] for line in swept] == ["n = 32", "n = 64", "n = 128"]
    assert [len(set(curve.x)) for curve in [*swept, *by_size]] == [3] * 6


def test_a_legend_tells_simulated_from_exact(studied):
    report, _ = studied("""
experiments: {a: 'algorithm=ea n=20 budget=99 engine=bits,law'}
figures: {f: {of: a, kind: progress}}
""")
    [plot] = report.plots
    [legend] = figure_of(plot).legends
    assert [text.get_text() for text in legend.texts] == ["simulated, 95% interval", "exact"]
    band, exact = legend.legend_handles
    assert band.get_alpha() < 1 and exact.get_markerfacecolor() == "white"


def test_a_ratio_that_passes_and_rises_at_every_size_says_so():
    sizes = 2.0 ** (2 ** np.arange(4, 9))

    def judged(ratios):
        return judged_growth([curve_of(ROW, sizes, ratios)], 0.1)

    holds, words = judged(np.sqrt(np.log(np.log(np.log(sizes)))))
    assert holds and "rises at every size, from 0.937 to 1.282" in words
    assert "a factor of √(ln ln ln n) would pass too" in words
    assert "rises" not in judged(3 + 9 / np.log(sizes))[1]


@pytest.mark.parametrize("condition", ["start == 8", "lambda_ga > 1", "budget < 1000"])
def test_a_result_that_lacks_a_param_does_not_meet_a_condition_on_it(studied, condition):
    report, _ = studied(f"""
experiments: {{a: ['algorithm=ea n=20 runs=3', 'algorithm=ga n=20 start=8 budget=999 runs=3']}}
tables: {{t: {{of: a, kind: sizes, where: '{condition}'}}}}
""")
    [[label, _]] = report.tables[0].rows
    assert label.startswith("ga")


def test_a_comparison_across_starts_names_the_mismatch(studied):
    report, _ = studied("""
experiments:
  near: algorithm=rls n=20 start=8 engine=levels,law
  far: algorithm=ea n=20 engine=levels,law
claims:
  faster: {statement: s, kind: faster, of: near, against: far}
  dominates: {statement: s, kind: dominates, of: near, against: far}
tables: {t: {kind: comparison, of: near, against: far}}
""")
    for text in [*(verdict.evidence for verdict in report.verdicts), report.tables[0].caption]:
        assert "has no rival with the same start (8 against random)." in text


def test_a_clear_win_that_the_budget_leaves_undecided_says_so(studied):
    def judged(budget):
        report, _ = studied(f"""
experiments: {{a: 'algorithm=rls,ga lambdas.ga=30 engine=bits n=30 budget={budget} runs=60'}}
claims: {{c: {{statement: s, kind: faster, of: a/rls, against: a/ga}}}}
""")
        return report.verdicts[0]

    generous = judged(10**6)
    assert generous.outcome == "vacuous"
    assert re.search("The budget widens it: all 60 runs .* A lower budget", generous.evidence)
    assert judged(3000).outcome == "consistent"
