"""The figure of a best policy."""

import numpy as np

from oas._experiments.exact_tuner.policy import BestPolicy
from oas._experiments.report.notation import formula_text
from oas._experiments.report.plots import FORMULA, WINDOW, Axis, Plot, line, tidy
from oas._input.formula import on_levels
from oas._plan.job import Job
from oas._plan.spelling import spelled
from oas._plan.words import formula_terms, setting_params

_MOST_POINTS = 2000
_USUAL = {
    ("ga", "onemax"): ("sqrt(n/d)", "Doerr, Doerr and Ebel, 2015"),
    ("ea", "onemax"): ("n/(n-2*d+2)", "Bäck, 1992"),
    ("rls", "onemax"): ("n/(n-2*d+2)", "Bäck, 1992, for the EA"),
    ("ea", "leadingones"): ("n/(n-d+1)", "Böttcher, Doerr and Neumann, 2010"),
    ("rls", "leadingones"): ("floor(n/(n-d+1))", "Doerr, 2019"),
}


def policy_plot(name: str, job: Job, setting: str, found: BestPolicy) -> Plot:
    n = job.n
    [stage] = spelled(job.plan)
    spread = [np.linspace(1, n, _MOST_POINTS), np.geomspace(1, n, _MOST_POINTS)]
    d = np.unique(np.round(spread))
    formula, source = _USUAL[stage.algorithm, job.problem.name]
    usual = on_levels(setting, formula, {"n": n, "d": d})
    is_defined = (usual > 0) & (usual <= n)
    best = found.values[d.astype(int) - 1]
    algorithm = f"{stage.algorithm} {formula_terms(setting_params(stage))}".strip()
    title = f"{algorithm} on {job.problem.name}, n = {n}: {found.mean:,.2f} evaluations"
    legend = f"{formula_text(formula)} ({source})"
    lines = [
        line(title, "best", "exact", d, best),
        line(title, legend, FORMULA, d[is_defined], usual[is_defined]),
    ]
    coarse = np.flatnonzero(found.is_coarse) + 1
    if len(coarse):
        lines.append(line(title, "searched coarsely", WINDOW, [coarse[0], n], np.nan))
    label = setting.replace("lambda", "λ")
    axes = Axis("d = n − fitness"), Axis(label, "log")
    return Plot(name, f"The best {label}.", "points", tidy(lines), *axes)
