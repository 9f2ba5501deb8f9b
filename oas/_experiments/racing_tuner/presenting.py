"""A tuning as a table, figures and a file of its trials."""

import math
import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from oas._experiments.racing_tuner.contenders import untuned_settings
from oas._experiments.racing_tuner.objective import Objective
from oas._experiments.racing_tuner.race import Entrant
from oas._experiments.racing_tuner.ranges import NumberRange, Range, ValueList
from oas._experiments.racing_tuner.tuning import Final, Tuned, score_of_stored
from oas._experiments.racing_tuner.verdict import how_idle
from oas._experiments.report.page import Report, report_record, write_report
from oas._experiments.report.plots import MARK, THRESHOLD, Axis, Plot, line, tidy
from oas._experiments.report.provenance import Provenance
from oas._experiments.report.results_table import best_fitness_cell, ert_cell
from oas._experiments.report.rows import caveat_lines
from oas._experiments.report.table import Cell, Number, Table, number
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._input.numbers import compact
from oas._plan.naming import problem_label
from oas._plan.words import plan_text


def winners_table(tuned: Tuned) -> Table:
    objective = tuned.objective
    rows: list[list[Cell]] = [
        [
            final.entrant.contender.label,
            plan_text(final.winners_configuration.job.plan, with_routes=False)
            + _edge(final.entrant)
            + _idle(tuned, final),
            _cell(final.winner, objective),
            _cell(final.default, objective),
        ]
        for final in tuned.finals
    ]
    caption = _objective_in_words(tuned)
    if any(_edge(final.entrant) for final in tuned.finals):
        caption += " [edge]: a setting is at an end of its range, and better may lie beyond."
    caption += _what_stayed_untuned(tuned)
    return Table("winners", caption, ["rule", "best settings", "tuned", "untuned"], rows)


def _idle(tuned: Tuned, final: Final) -> str:
    idle = how_idle(final.winner) if tuned.request.is_rule(final.entrant.contender) else None
    return f" [{idle}]" if idle else ""


def _what_stayed_untuned(tuned: Tuned) -> str:
    request = tuned.request
    labels_by_settings: dict[str, list[str]] = {}
    for contender in request.contenders:
        settings = ", ".join(untuned_settings(contender))
        if settings:
            labels_by_settings.setdefault(settings, []).append(contender.label)
    parts = [f"in {', '.join(labels)}: {names}" for names, labels in labels_by_settings.items()]
    if not parts:
        return ""
    return "\nNot tuned, unless you give a range:\n  " + "\n  ".join(parts)


def _objective_in_words(tuned: Tuned) -> str:
    if not tuned.finals[0].winners_configuration.job.samples:
        return "The objective is the exact mean evaluations of whole runs, whatever the budget."
    fresh = f"Each value is from {tuned.request.runs} runs on seeds that no trial has used."
    if tuned.objective.is_ert:
        return (
            f"The objective is the ERT. {fresh} Its 95% interval allows for failures that they "
            "have not shown. Where some did not finish, the share that did follows."
        )
    cause = "no optimum is known"
    if tuned.request.default.job.problem.optimum is not None:
        cause = "no run with default settings reached the optimum"
    return f"The objective is the mean best fitness, as {cause}. {fresh} ± gives the 95% interval."


def _edge(entrant: Entrant) -> str:
    """A count of 1 has nothing beyond it."""
    for each in entrant.contender.ranges:
        value = entrant.winner.values.get(each.key)
        if (
            isinstance(each, NumberRange)
            and value in each.samples
            and not (each.is_whole and value == 1)
        ):
            return " [edge]"
    return ""


def _cell(run: Stored, objective: Objective) -> Cell:
    metrics = run.metrics
    if not objective.is_ert:
        return best_fitness_cell(run)
    ert = ert_cell(run)
    if metrics.get("success_rate", 1) == 1:
        return ert
    return Number(ert.value, f"{ert}, {metrics['success_rate']:.0%}")


def _panel(final: Final, setting: Range, objective: Objective) -> list[dict[str, np.ndarray]]:
    entrant = final.entrant
    engine = final.winners_configuration.job.engine
    trials = [trial for trial in entrant.trials if trial.values and trial.outcome]
    lines = []
    for trial in sorted(trials, key=lambda trial: trial.score.runs):
        value = trial.values[setting.key]
        x = np.array([str(value) if isinstance(setting, ValueList) else value])
        y = objective.value(trial.score)
        runs = trial.score.runs
        lines.append(line(setting.key, f"{runs} runs" if runs else "exact", engine, x, y))
        if trial is entrant.winner:
            lines.append(line(setting.key, "winner", MARK, x, y))
    untuned = objective.value(score_of_stored(final.default))
    return [*lines, line(setting.key, "untuned", THRESHOLD, np.nan, untuned)]


def _plot(final: Final, objective: Objective) -> Plot:
    entrant = final.entrant
    label = entrant.contender.label
    ranges = entrant.contender.ranges
    table = tidy(one for each in ranges for one in _panel(final, each, objective))
    caption = f"The trials of {label}. The winner is here by its trial, which may have been lucky."
    if len(ranges) > 1:
        caption += " In each panel the other settings vary too."
    name = "trials_" + re.sub(r"\W", "_", label)
    y = Axis(objective.name, "log" if objective.is_ert else "linear")
    log_panels = [each.key for each in ranges if isinstance(each, NumberRange) and each.is_log]
    runs = [final.winner, final.default]
    return Plot(name, caption, "trials", table, Axis("setting"), y, runs, log_panels=log_panels)


def _trials_table(tuned: Tuned) -> Table:
    entrants = [final.entrant for final in tuned.finals]
    keys = list(dict.fromkeys(each.key for e in entrants for each in e.contender.ranges))
    rows = []
    for entrant in entrants:
        for index, trial in enumerate(entrant.trials):
            score = trial.score
            row: list[Cell] = [entrant.contender.label, number(index, "d")]
            row += [_setting(trial.values.get(key)) for key in keys]
            row += [number(score.runs, "d"), number(score.ert)]
            row += [number(None if math.isnan(score.fitness) else score.fitness)]
            rows.append([*row, str(trial is entrant.winner)])
    header = ["rule", "trial", *keys, "runs", "ert", "best_fitness_mean", "winner"]
    return Table("trials", "", header, rows)


def _setting(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number(value)
    return "" if value is None else str(value)


def log_report(tuned: Tuned, store: Store, command: str) -> tuple[Path, Stored]:
    """The page, and the one run that holds it and all trials."""
    job = tuned.request.default.job
    title = f"Tuning on {problem_label(job)}, n = {compact(job.n)}"
    with_trials = [f for f in tuned.finals if any(t.values and t.outcome for t in f.entrant.trials)]
    plots = [_plot(final, tuned.objective) for final in with_trials]
    report = Report(
        title, tuned.verdict, [], plots, [winners_table(tuned)], caveat_lines(tuned.stored)
    )
    written = write_report(report, store.output / "reports" / tuned.sweep.name, Provenance(command))
    page = written.page
    trials = page.with_name("trials.csv")
    trials.write_text(_trials_table(tuned).csv(), "utf-8")
    record = report_record("tuning", report, written, tuned.sweep, command)
    files = dict(record.files)
    files[trials.name] = partial(shutil.copyfile, trials)
    return page, store.save(replace(record, files=files))
