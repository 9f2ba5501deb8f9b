"""How much each run moves a metric. A formula's error bars follow from that (the delta method)."""

import re

import numpy as np
import pandas as pd

_COLUMNS = {"success_rate": "finished", "feasible_rate": "feasible", "ert": "evaluations"}
_QUANTILE = re.compile(r"(\w+)_(?:q(\d\d)|median)")


def influence_on(metric: str, runs: pd.DataFrame) -> np.ndarray:
    """The metric's error is about the mean of these. They are 0 where `runs` cannot tell."""
    column, _, statistic = metric.rpartition("_")
    above = re.fullmatch(r"switched_above\((.*)\)", metric)
    quantile = _QUANTILE.fullmatch(metric)
    if above:
        return _on_the_mean(runs["switch_distance"] > float(above[1]))
    if metric == "switch_rate":
        return _on_the_mean(runs["switches"] > 0)
    if metric in _COLUMNS:
        return _on_the_mean(runs[_COLUMNS[metric]])
    if metric.startswith("evaluations_") and metric in runs:
        return _on_the_mean(runs[metric])
    if column == "share":
        return _on_a_share(runs[f"evaluations_{statistic}"], runs["evaluations"] - 1)
    if column in runs and statistic == "mean":
        return _on_the_mean(runs[column])
    if column in runs and statistic == "std" and runs[column].std() > 0:
        squares = (runs[column] - runs[column].mean()) ** 2
        return _on_the_mean(squares) / (2 * runs[column].std())
    if column in runs and quantile:
        return _on_a_quantile(runs[column], int(quantile[2] or 50) / 100)
    return np.zeros(len(runs))


def _on_the_mean(column: pd.Series) -> np.ndarray:
    """Over the runs that have a value."""
    values = column.astype(float)
    return ((values - values.mean()) / values.notna().mean()).fillna(0).to_numpy()


def _on_a_share(part: pd.Series, whole: pd.Series) -> np.ndarray:
    share = part.sum() / whole.sum()
    return ((part - share * whole) / whole.mean()).to_numpy()


def _on_a_quantile(column: pd.Series, level: float) -> np.ndarray:
    """The slope of the quantiles is taken over the order statistics of its 95% interval."""
    reach = 1.96 * np.sqrt(level * (1 - level) / len(column))
    low, high = max(0, level - reach), min(1, level + reach)
    slope = (column.quantile(high) - column.quantile(low)) / (high - low)
    return -slope * _on_the_mean(column.rank(method="first") <= max(1, level * len(column)))
