"""The applications of the study `frugal`, and an overhead at a smaller budget."""

import numpy as np
import pytest

from oas._plan.results.runs import POINT, RUN, Runs
from pipelines import applications


def plain(name, n, k):
    problem = getattr(applications, name)
    arrays = problem.setup(n, k)
    x = np.random.default_rng(1).integers(2, size=n)
    return x, arrays, problem.start(x, *arrays)


@pytest.mark.slow
def test_three_applications_against_numpy():
    x, (moments, rows, *_), value = plain("regression_features", 20, 0)
    chosen = np.flatnonzero(x)
    explained = moments[-1, chosen] @ np.linalg.solve(
        moments[np.ix_(chosen, chosen)], moments[chosen, -1]
    )
    assert value == pytest.approx(
        -rows[0] * np.log(moments[-1, -1] - explained) - 2 * (x.sum() + 1)
    )

    x, (readings, _), value = plain("sensor_placement", 9, 5)
    information = np.eye(5) + readings[x == 1].T @ readings[x == 1]
    assert value == pytest.approx(np.linalg.slogdet(information)[1])

    x, (nearest, distances, prices), value = plain("facility_location", 9, 30)
    trips = np.where(x[nearest], distances, np.inf).min(axis=1)
    assert value == pytest.approx(-trips.sum() - prices @ x)


def test_a_run_is_cut_at_a_smaller_budget():
    rows = np.zeros(2, RUN)
    rows["points"] = [3, 2]
    runs = Runs(rows, np.empty((2, 0)), np.array([(1, 0), (5, 2), (9, 3), (1, 1), (6, 4)], POINT))
    assert [runs.fitness_after(budget).tolist() for budget in (1, 5, 99)] == [
        [0, 1],
        [2, 1],
        [3, 4],
    ]
