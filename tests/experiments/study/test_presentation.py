"""A figure's keys, a study's style, and the files of a report."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import pipeline
from oas._experiments.report import page
from oas._experiments.report.drawing import figure_of
from oas._experiments.report.drawing.labels import plain
from oas._experiments.report.latex import latex_text
from oas._experiments.report.mathematics import as_written, authored, mathematics_in
from tests.commands import artifact, mlflow_runs
from tests.figures import faults_of

STUDY = r"""
title: Mine
style: {width: 3.33}
experiments: {a: 'algorithm=ea,rls n=16,32 engine=levels,exact runs=5'}
figures:
  f:
    caption: The mean $E[T]$ costs $5 and $10.
    of: a
    y: evaluations_mean
    y_label: $E[T]$
    height: 2.5
    curves: {'$e n \ln n$': e*n*ln(n)}
  g: {of: a}
"""


def inches_of(pdf):
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", pdf.read_bytes())
    return [float(points) / 72 for points in box.groups()]


def test_a_report_has_each_figure_as_a_table_a_pdf_and_a_list_of_runs(cli, output):
    Path("mine.yaml").write_text(STUDY)
    cli("mine.yaml", "seed=3", command=pipeline)
    folder = output / "reports/mine"
    table = pd.read_csv(folder / "f.data.csv", converters={"y": float})
    assert list(table.columns) == ["panel", "series", "x", "y", "low", "high", "engine"]
    stored = oas.load()
    simulated = table[table.engine == "levels"].sort_values("y")
    expected = stored[stored.engine == "levels"].sort_values("evaluations_mean")
    assert simulated.y.tolist() == expected.evaluations_mean.tolist()
    assert (simulated.high - simulated.y).tolist() == pytest.approx(
        expected.evaluations_ci95.tolist()
    )
    formula = table[table.series == r"$e n \ln n$"]
    np.testing.assert_allclose(formula.y, np.e * formula.x * np.log(formula.x))
    assert set(pd.read_csv(folder / "f.runs.csv").run_id) == set(stored.run_id)

    assert inches_of(folder / "f.pdf") == pytest.approx([3.33, 2.5])
    pdf = (folder / "f.pdf").read_bytes()
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    assert r"The mean $E[T]$ costs \$5 and \$10." in (folder / "report.fragment.tex").read_text(
        "utf-8"
    )
    assert '<img alt="$E[T]$" style' in (folder / "report.html").read_text("utf-8")

    [report] = [run for run in mlflow_runs(output) if run.info.run_name == "report: mine"]
    made_with = artifact(output, report.info.run_id, "made_with")
    assert (made_with / "files/mine.yaml").read_text() == STUDY
    assert (made_with / "command.txt").read_text() == "python -m oas.pipeline mine.yaml seed=3\n"
    assert f"numpy=={np.__version__}" in (made_with / "versions.txt").read_text()


def test_only_figures_that_have_changed_are_drawn_again(cli, output, monkeypatch):
    drawn = []
    draw = page.draw
    monkeypatch.setattr(page, "draw", lambda plot, to: drawn.append(plot.name) or draw(plot, to))

    def drawn_for(study):
        drawn.clear()
        Path("mine.yaml").write_text(study)
        cli("mine.yaml", command=pipeline)
        return drawn

    assert drawn_for(STUDY) == ["f", "g"]
    assert drawn_for(STUDY.replace("The mean", "A mean")) == []
    (output / "reports/mine/g.pdf").write_bytes(b"%PDF")
    assert drawn_for(STUDY) == ["g"]
    assert drawn_for(STUDY.replace("y_label: $E[T]$", "y_label: T")) == ["f"]


@pytest.mark.slow
def test_each_kind_takes_the_keys_in_a_column(studied):
    report, _ = studied(r"""
style: {width: 3.33, names: {kfail: '$k$-fail'}}
experiments:
  a: switch=kfail,hh n=32,64 budget=2000 runs=20 engine=bits
  law: switch=kfail,hh n=32,64 engine=law
  grid: switch.k=2,4 lambdas.ga=2,3,4 n=32,64 engine=exact
  fifth: algorithm=ga_one_fifth n=32,64 engine=exact
  singles: algorithm=ea,ga n=32,64 budget=2000 runs=20 engine=bits
figures:
  lines: {of: grid, x: k, panels: n, curves: {c: lambda + k}, x_range: [1, 5], y_range: [1, 20]}
  heatmap: {of: grid, kind: heatmap, x: k, y: lambda, panels: n, y_range: [2, 3]}
  fixed_target: {of: a, kind: fixed_target, curves: {c: d/n}, panels: []}
  progress_cost: {of: law, kind: progress_cost, curves: {c: e*n/d}, panels: switch}
  switch_distance: {of: a, kind: switch_distance, window: [2, 8], x_range: [0, 1]}
  ecdf: {of: a, kind: ecdf, curves: {c: 1 - e^(-t/n)}}
  tail: {of: law, kind: tail, curves: {c: 9*n/t}, y_range: [1e-6, 1]}
  progress: {of: a, kind: progress, x_scale: linear}
  settings: {of: fifth, kind: settings, curves: {c: sqrt(n/d)}}
  shares: {of: a, kind: shares, x_range: [1, 10]}
  phases: {of: a, kind: phases, height: 4}
  overhead: {of: a, against: singles, kind: overhead}
""")
    plots = {plot.name: plot for plot in report.plots}
    assert {name: faults_of(plot) for name, plot in plots.items()} == {name: [] for name in plots}
    assert len(plots) == 12
    assert all(figure_of(plot).get_figwidth() == 3.33 and plot.runs for plot in plots.values())
    axes = figure_of(plots["lines"]).axes[0]
    assert (axes.get_xlim(), axes.get_ylim()) == ((1, 5), (1, 20))
    formulas = plots["lines"].table.query("series == 'c, λ = 3'")
    np.testing.assert_allclose(formulas.y, formulas.x + 3)
    formulas = plots["progress_cost"].table.query("engine == 'formula'")
    np.testing.assert_allclose(formulas.y, np.e / formulas.x)
    assert set(plots["heatmap"].table.y) == {2, 3}
    assert "$k$-fail" in map(as_written, plots["overhead"].table.series)


@pytest.mark.parametrize(
    ("name", "style", "encoding"),
    [("matplotlibrc", "{}", "utf-8"), ("acm.mplstyle", "acm.mplstyle", "utf-16")],
)
def test_a_style_file_is_honoured_but_for_what_a_paper_needs(cli, output, name, style, encoding):
    settings = (
        "font.family: serif\r\nfigure.figsize: 4, 3\r\npdf.fonttype: 3\r\nsavefig.bbox: tight"
    )
    Path(name).write_text(settings, encoding, newline="")
    Path("mine.yaml").write_text(STUDY.replace("{width: 3.33}", style))
    cli("mine.yaml", command=pipeline)
    pdf = output / "reports/mine/g.pdf"
    assert inches_of(pdf) == pytest.approx([4, 3])
    assert b"DejaVuSerif" in pdf.read_bytes() and b"/Type3" not in pdf.read_bytes()
    assert (pdf.parent / "made_with/files" / name).exists()


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (
            "figures: {f: {of: a, y: evaluation_mean}}",
            "figures.f.y: .* unknown name evaluation_mean",
        ),
        ("figures: {f: {of: a, x: 'n +'}}", "figures.f.x: 'n \\+' is not a number or a formula"),
        ("figures: {f: {of: a, curves: {c: 'ln(n, 2)'}}}", "figures.f.curves.c: 'ln.n, 2.' is not"),
        ("figures: {f: {of: a, curves: {c: d}}}", "figures.f.curves.c: 'd' has the unknown name d"),
        (
            "figures: {f: {of: a, kind: shares, curves: {c: n}}}",
            "figures.f: `curves` means nothing",
        ),
        ("figures: {f: {of: a, x_range: [2, 1]}}", "figures.f.x_range: must begin below its end"),
        ("figures: {f: {of: a, x_range: [1, .inf]}}", "figures.f.x_range: an end: 'inf'"),
        ("figures: {f: {of: a, y_range: 3}}", "figures.f.y_range: must be two numbers"),
        (
            "figures: {f: {of: a, y_scale: log, y_range: [0, 1]}}",
            "figures.f.y_range: a logarithmic",
        ),
        ("figures: {f: {of: a, width: 0}}", "figures.f.width: must be greater"),
        ("figures: {f: {of: a, series: lamda}}", "figures.f.series: 'lamda' is none of"),
        ("figures: {f: {of: a, where: n}}", "figures.f.where: 'n' must compare two formulas"),
        (r"figures: {f: {of: a, y_label: '$\frak{$'}}", "figures.f.y_label: .* is no mathematics"),
        (r"figures: {f: {of: a, y_label: '$\lambda'}}", "figures.f.y_label: .* is not closed"),
        (r"tables: {t: {of: a, names: {a: '$\input{x}$'}}}", "tables.t.names.a: .* Unknown symbol"),
        (
            "claims: {c: {of: a, statement: s, bound: m}}",
            "claims.c.bound: 'm' has the unknown name",
        ),
        ("style: {widht: 3}", "style.widht: unknown key"),
        ("style: {font.size: big}", "style: Key font.size"),
        ("style: nowhere.mplstyle", "style.file: nowhere.mplstyle is neither"),
        ("files: data.csv", "files: there is no data.csv"),
    ],
)
def test_a_fault_is_named_before_anything_is_computed(studied, output, part, message):
    with pytest.raises(oas.OasError, match=f"study.yaml: {message}"):
        studied(f"experiments: {{a: n=8}}\n{part}")
    assert not (output / "batches").exists()


def test_a_figure_too_low_for_its_legend_is_refused(cli):
    Path("mine.yaml").write_text(STUDY.replace("height: 2.5", "height: 1"))
    with pytest.raises(oas.OasError, match=r"figures\.f: 3\.33 × 1 inches leave no room"):
        cli("mine.yaml", command=pipeline)


@given(st.text("a$\\{}%_ 1é中"))
def test_text_from_data_never_becomes_mathematics(text):
    assert mathematics_in(text) == []
    assert not re.search(r"(?<!\\)\$", plain(text) + latex_text(text))
    assert mathematics_in(authored("$x$") + text) == ["x"]


needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("OAS_SKIP_NOTHING"), reason="no pdflatex"
)


def log_of_an_article_with(study):
    Path("article.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}"
        r"\textwidth=7in \columnsep=0.33in \textheight=9.2in \begin{document}"
        rf"\newcommand{{\oasfolder}}{{outputs/reports/{study}}}"
        r"\input{\oasfolder/report.fragment.tex}"
        r"\end{document}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "article"], check=True, capture_output=True)
    return Path("article.log").read_text("latin-1")


@pytest.mark.slow
@needs_latex
@pytest.mark.parametrize(("width", "height"), [(3.33, 18), (7, 18), (12, 30), (12, 3)])
def test_a_figure_larger_than_the_page_is_shrunk_to_it(cli, width, height):
    Path("mine.yaml").write_text(
        "title: Mine\n"
        "experiments: {a: 'algorithm=ea n=16,32 engine=exact'}\n"
        f"figures: {{f: {{of: a, width: {width}, height: {height}}}}}"
    )
    cli("mine.yaml", command=pipeline)
    log = log_of_an_article_with("mine")
    assert "mine/f.pdf" in log.replace("\n", "")
    assert not re.search("Overfull|Float too large", log)


@pytest.mark.slow
@needs_latex
@pytest.mark.parametrize("sentences", [1, 5, 15])
def test_a_long_table_leaves_room_for_its_caption(cli, sentences):
    caption = "This is one sentence of the caption. " * sentences
    sizes = ",".join(map(str, range(10, 70)))
    Path("mine.yaml").write_text(
        "title: Mine\n"
        f"experiments: {{a: 'algorithm=rls n={sizes} engine=exact'}}\n"
        f"tables: {{t: {{of: a, caption: {caption}}}}}"
    )
    cli("mine.yaml", command=pipeline)
    assert not re.search("Overfull|Float too large", log_of_an_article_with("mine"))
    assert "continued" in Path("outputs/reports/mine/report.fragment.tex").read_text("utf-8")


@pytest.mark.slow
@needs_latex
def test_the_paper_compiles_in_two_columns(cli, output):
    cli("paper", "runs=10", command=pipeline)
    log = log_of_an_article_with("paper")
    assert not re.search("Overfull|Float too large|Missing character", log)
    included = set(re.findall(r"paper/(\w+)\.pdf", log.replace("\n", "")))
    assert included == {path.stem for path in output.glob("reports/paper/*.pdf")}
    fonts = subprocess.check_output(["pdffonts", "article.pdf"], text=True)
    assert "Type 3" not in fonts
