"""Which results make a line, and what it is called."""

from pathlib import Path

import pytest

import oas
from oas._experiments.report.mathematics import as_written
from oas._experiments.report.notation import axis_label, formula_text
from tests.figures import lines_of

CGA = """
import numpy as np

class CGA:
    def __init__(self, n, rng, K=10):
        self.p, self.rng, self.K = np.full(n, 0.5), rng, K

    def ask(self):
        return self.rng.random(len(self.p)) < self.p

    def tell(self, x, fitness):
        pass
"""


def drawn(studied, experiments, figure=""):
    report, _ = studied(f"experiments: {{a: {experiments}}}\nfigures: {{f: {{of: a, {figure}}}}}")
    [plot] = report.plots
    return plot


def series_of(plot):
    return {as_written(line.series.iloc[0]): line.x.tolist() for line in lines_of(plot)}


@pytest.mark.parametrize(
    ("line", "legend", "shared"),
    [
        ("algorithm=ea lambdas.ea=1,4", ["λ = 1", "λ = 4"], "(1+λ) EA, OneMax"),
        ("algorithm=ea,rls", ["(1+1) EA", "RLS"], "OneMax"),
        ("algorithm=ea,ga lambdas.ea=4", ["(1+λ) EA, λ = 4", "(1+(λ,λ)) GA, λ = ln n"], "OneMax"),
        ("switch.k=3,2*lambda", ["k = 3", "k = 2·λ"], "kfail, λ = ln n, OneMax"),
        (
            "algorithm=ea algorithm.strength=null,2",
            ["strength = 1", "strength = 2"],
            "(1+1) EA, OneMax",
        ),
        ("algorithm=rls problem=onemax,leadingones", ["OneMax", "LeadingOnes"], "RLS"),
        ("algorithm=rls start=null,8", ["RLS", "start = 8"], "RLS, OneMax"),
        ("algorithm=ea problem=cliff problem.gap=n/4", [""], "(1+1) EA, Cliff, gap = n/4"),
    ],
)
def test_a_legend_has_what_differs_and_the_caption_what_all_share(studied, line, legend, shared):
    plot = drawn(studied, repr(f"{line} n=16,32 engine=exact"))
    assert series_of(plot) == {text: [16, 32] for text in legend}
    assert f"Throughout: {shared}." in plot.caption


def test_a_users_own_argument_goes_along_an_axis_or_into_the_legend(studied):
    Path("mine.py").write_text(CGA)
    search = "algorithm=python algorithm.search=mine.py:CGA +algorithm.args.K=5,20"
    line = repr(f"{search} n=4,6 runs=2 budget=999")
    along = drawn(studied, line, "x: K")
    assert series_of(along) == {"n = 4": [5, 20], "n = 6": [5, 20]}
    assert "Throughout: CGA, OneMax, budget = 999." in along.caption
    assert series_of(drawn(studied, line)) == {"K = 5": [4, 6], "K = 20": [4, 6]}


@pytest.mark.parametrize(
    ("lines", "figure", "expected"),
    [
        (["n=8,16 seed=1,2"], "", {"seed = 1": [8, 16], "seed = 2": [8, 16]}),
        (["n=8 runs=9", "n=16 seed=2"], "", {"": [8, 16]}),
        (["n=8 budget=9999", "n=16 budget=99999"], "", {"": [8, 16]}),
        (["n=8 switch.k=2", "n=16 switch.k=4"], "x: k", {"n = 8": [2], "n = 16": [4]}),
        (["n=8,16 switch.k=2,4"], "x: k/n", {"n = 8": [0.25, 0.5], "n = 16": [0.125, 0.25]}),
        (
            ["n=8,16 switch.k=2 lambdas.ga=2,3", "n=8 switch.k=4 lambdas.ga=3"],
            "series: lambda",
            {"λ = 2": [8, 16], "λ = 3, k = 2": [8, 16], "λ = 3, k = 4": [8]},
        ),
        (
            ["+cases.mine=algorithm=ea n=8", "+cases.mine=algorithm=ea n=16 start=4"],
            "",
            {"mine": [8], "start = 4": [16]},
        ),
    ],
)
def test_a_line_joins_only_what_differs_in_x_or_in_its_sample(studied, lines, figure, expected):
    lines = [line.replace("=algorithm=ea", '="algorithm=ea"') for line in lines]
    assert series_of(drawn(studied, lines, figure)) == expected


def test_panels_and_names(studied):
    line = "'algorithm=ea,rls problem=onemax,leadingones n=8,16 engine=exact'"
    names = r"names: {ea: '$\mathrm{EA}$', LeadingOnes: LO}"
    plot = drawn(studied, line, f"panels: problem, {names}")
    places = {
        (as_written(one.panel.iloc[0]), as_written(one.series.iloc[0])) for one in lines_of(plot)
    }
    assert places == {(p, s) for p in ("OneMax", "LO") for s in (r"$\mathrm{EA}$", "RLS")}
    with pytest.raises(oas.OasError, match=r"figures.f: names: 'e' is no .*: \(1\+1\) EA, OneMax"):
        drawn(studied, line, "names: {e: x}")


@pytest.mark.parametrize(
    ("names", "legend"),
    [("{a: mine}", ["mine, k = 2", "mine, k = 20"]), ("{2: few, k=20: many}", ["few", "many"])],
)
def test_a_name_never_merges_series(studied, names, legend):
    plot = drawn(studied, "'switch.k=2,20 n=8,16 engine=exact'", f"names: {names}")
    assert list(series_of(plot)) == legend


def test_tables_take_names_and_keep_four_digits(studied):
    report, _ = studied("""
style: {names: {rls: '$\\rho$', other: unused}}
experiments: {a: 'algorithm=rls,ea lambdas.ea=1,2 n=20 engine=exact'}
tables:
  sizes: {of: a, kind: sizes, value: evaluations_mean/n^3, names: {ea: EA}}
  results: {of: a/rls}
""")
    sizes, results = report.tables
    assert [as_written(row[0]) for row in sizes.rows] == [r"$\rho$", "EA, λ = 1", "EA, λ = 2"]
    assert str(sizes.rows[0][1]) == f"{oas.exact('rls', 20).mean / 20**3:#.4g}"
    assert as_written(results.rows[0][0]) == r"$\rho$, n = 20"


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ("lambda*ln(n)", "λ ln n"),
        ("n/ln(n)^2", "n/ln² n"),
        ("n/ln(n)*2", "n/ln(n)·2"),
        ("ln(n)^25", "ln(n)^25"),
        ("1e-3*lambda_ea", "1e-3·λ₁"),
    ],
)
def test_a_formula_loses_brackets_only_where_it_stays_clear(formula, text):
    assert formula_text(formula) == text


def test_axes_have_words():
    formulas = ["lambda_ea", "problem_gap", "evaluations_mean/(n*ln(n))", "evaluations_q95"]
    words = ["the EA's λ", "gap", "evaluations / (n ln n)", "95% quantile"]
    assert [*map(axis_label, formulas)] == words
