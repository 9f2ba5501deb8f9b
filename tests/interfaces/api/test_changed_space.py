"""Earlier measurements in a space that has changed, and from Optuna."""

import optuna
import pandas as pd
import pytest

import oas
from oas._errors import OasWarning

SPACE = {"x": oas.Real(0, 1), "k": oas.Integer(1, 4), "kind": oas.Choice(["a", "b"])}
OLD = pd.DataFrame(
    [
        (0.25, 1, "a", 1.0),
        (1.5, 1, "a", 9.0),
        (0.5, 7, "a", 9.0),
        (0.5, 1, "c", 9.0),
        (0.75, 4, "b", 9.0),
        (0.1, 2, "b", 2.0),
    ],
    columns=["x", "k", "kind", "fitness"],
)


@pytest.fixture(params=["table", "file", "pairs"])
def given_as(request, tmp_path):
    def convert(table):
        if request.param == "pairs":
            return [(row, row.pop("fitness")) for row in table.to_dict("records")]
        table.to_csv(tmp_path / "old.csv")
        return table if request.param == "table" else tmp_path / "old.csv"

    return convert


def test_rows_outside_are_left_out_with_one_warning(given_as):
    with pytest.warns(OasWarning, match="4 of its 6 rows .* has 1.5, which is not") as warned:
        optimizer = oas.Optimizer(SPACE, known=given_as(OLD), feasible=lambda p: p["k"] < 4)
    assert len(warned) == 1
    assert optimizer.best_x == {"x": 0.1, "k": 2, "kind": "b"}


def test_the_user_says_what_a_new_variable_was(given_as):
    known = given_as(OLD.iloc[[0, 5]].drop(columns="kind"))
    with pytest.raises(oas.OasError, match="kind"):
        oas.Optimizer(SPACE, known=known)
    optimizer = oas.Optimizer(SPACE, known=known, known_defaults={"kind": "b"})
    assert optimizer.best_x == {"x": 0.1, "k": 2, "kind": "b"}
    with pytest.raises(oas.OasError, match="known_defaults: 'kind' has 'z'"):
        oas.Optimizer(SPACE, known=known, known_defaults={"kind": "z"})


def test_the_values_may_have_another_name(tmp_path):
    table = OLD.iloc[[0, 5]].rename(columns={"fitness": "Yield"})
    table.to_csv(tmp_path / "old.csv", sep=";", decimal=",")
    for known in (table, tmp_path / "old.csv"):
        assert oas.Optimizer(SPACE, known=known).best_fitness == 2
    table["cost"] = 7
    with pytest.raises(oas.OasError, match="name one of yield, cost as known_column"):
        oas.Optimizer(SPACE, known=table)
    assert oas.Optimizer(SPACE, known=table, known_column="Yield").best_fitness == 2


@pytest.fixture
def study():
    study = optuna.create_study(direction="maximize")
    for x, ending in [(0.1, "complete"), (0.2, "pruned"), (0.3, "fail"), (0.4, "running")]:
        study.enqueue_trial({"x": x, "k": 2, "kind": "a"})
        trial = study.ask()
        trial.suggest_float("x", 0, 1)
        trial.suggest_int("k", 1, 4)
        trial.suggest_categorical("kind", ["a", "b"])
        trial.report(100, 0)
        if ending != "running":
            state = optuna.trial.TrialState[ending.upper()]
            study.tell(trial, 1 if ending == "complete" else None, state)
    study.enqueue_trial({"x": 0.5})
    return study


@pytest.fixture(params=["study", "table", "file"])
def exported(request, tmp_path):
    def export(study):
        study.trials_dataframe().to_csv(tmp_path / "trials.csv")
        forms = {"study": study, "table": study.trials_dataframe(), "file": tmp_path / "trials.csv"}
        return forms[request.param]

    return export


def test_only_complete_trials_have_a_value(study, exported):
    optimizer = oas.Optimizer(SPACE, known=exported(study))
    assert (optimizer.best_x["x"], optimizer.best_fitness) == (0.1, 1)
    assert [point["x"] for point in optimizer.failed] == [0.3]


def test_a_trial_that_lacks_a_parameter_needs_its_default(study, exported):
    distributions = {name: study.trials[0].distributions[name] for name in ("x", "kind")}
    params = {"x": 0.9, "kind": "b"}
    study.add_trial(optuna.create_trial(params=params, distributions=distributions, value=5))
    with pytest.warns(OasWarning, match="1 of its 3 rows .* lacks 'k'; say what"):
        assert oas.Optimizer(SPACE, known=exported(study)).best_fitness == 1
    optimizer = oas.Optimizer(SPACE, known=exported(study), known_defaults={"k": 3})
    assert optimizer.best_x == {"x": 0.9, "k": 3, "kind": "b"}


def test_a_study_of_the_other_direction_is_refused(study):
    with pytest.raises(oas.OasError, match="so set maximize=True"):
        oas.Optimizer(SPACE, known=study, maximize=False)
