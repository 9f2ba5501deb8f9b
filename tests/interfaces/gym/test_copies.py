"""An environment as a value: its copies, and its start."""

import copy
import pickle

import gymnasium
import numpy as np
import pytest

import oas
import oas.gym
from oas import OasError, Stage
from oas._errors import OasWarning
from oas._search import algorithms


def noisy(x, rng):
    return x.sum() + rng.normal()


def in_a_row(x):
    return int((x[1:] != x[:-1]).sum())


class Walker:
    def __init__(self):
        self.position = 0

    def __call__(self, x, rng):
        self.position = (self.position + rng.integers(3)) % len(x)
        return self.position


def setup(n):
    return (np.zeros(1, np.int64),)


def start(x, ones):
    ones[0] = x.sum()
    return ones[0]


def patch(x, fitness, flips, ones):
    return ones[0] + len(flips) - 2 * x[flips].sum()


def accept(x, flips, ones):
    ones[0] += len(flips) - 2 * x[flips].sum()


EVERY = [
    Stage(name, mutate=Walker) if name == "python" else Stage(name)
    for name in algorithms.names()
    if not algorithms.algorithm(name).reads_archive
]
PROBLEMS = {
    "formula": "planted_sat",
    "noisy": noisy,
    "function": in_a_row,
    "incremental": oas.Incremental(setup=setup, start=start, patch=patch, accept=accept),
}


def play(env, actions):
    steps = [env.step(action) for action in actions]
    steps.append(env.reset())
    return [(observation.tolist(), *rest) for observation, *rest in steps]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    "copier", [copy.copy, copy.deepcopy, lambda e: pickle.loads(pickle.dumps(e))]
)
def test_a_copy_goes_on_as_the_original_does(problem, copier):
    env = gymnasium.make(
        "oas/Select-v0", n=200, problem=PROBLEMS[problem], portfolio=EVERY, history=True
    )
    env = env.unwrapped if copier is copy.copy else env
    actions = np.random.default_rng(0).integers(len(EVERY), size=200).repeat(3)
    env.reset(seed=4)
    for action in actions[:200]:
        env.step(action)
    other = copier(env)
    steps = play(other, actions[200:])
    assert steps == play(env, actions[200:])
    assert len({tuple(step[0][:2]) for step in steps}) > 3


def test_an_operator_from_a_file_is_pickled_with_its_state(tmp_path):
    file = tmp_path / "steps.py"
    file.write_text(
        "class Next:\n    at = -1\n    def __call__(self, x, rng):\n"
        "        self.at += 1\n        return self.at\n"
    )
    env = gymnasium.make("oas/Select-v0", n=5, portfolio=[Stage("python", mutate=f"{file}:Next")])
    env.reset(options={"initial": "00000"})
    env.step(0)
    other = pickle.loads(pickle.dumps(env))
    assert [other.step(0)[0][1] for _ in range(4)] == [2, 3, 4, 5]


def test_a_copy_before_the_first_reset_needs_one():
    other = copy.deepcopy(gymnasium.make("oas/Select-v0", n=9).unwrapped)
    with pytest.raises(gymnasium.error.ResetNeeded):
        other.step(0)
    assert other.reset(seed=1)[1] == {"evaluations": 1}


def test_an_initial_string_holds_for_one_episode():
    env = gymnasium.make("oas/Select-v0", n=40, problem="leadingones")
    usual = env.reset(seed=1)[0].tolist()
    assert env.reset(options={"initial": [1] * 30 + [0] * 10})[0].tolist() == [40, 30]
    with pytest.raises(OasError, match="initial: has 2 bits"):
        env.reset(options={"initial": "11"})
    with pytest.warns(OasWarning, match="'inital' is ignored"):
        assert env.reset(seed=1, options={"inital": "1" * 40})[0].tolist() == usual
    env.reset(options={"initial": "1" * 40})
    assert env.step(0)[1:3] == (0, True)


def test_a_copy_has_the_problem_that_the_environment_was_made_with():
    problem = {"name": "unitation", "values": [0, 1, 2, 3, 4, 5]}
    portfolio = [{"algorithm": "rls"}, "ea"]
    env = gymnasium.make("oas/Select-v0", n=5, problem=problem, portfolio=portfolio).unwrapped
    problem["values"].reverse()
    portfolio[0]["strength"] = 2
    twin = copy.deepcopy(env)
    assert twin.actions == env.actions
    assert twin.reset(seed=0)[0].tolist() == env.reset(seed=0)[0].tolist()


def test_a_copy_is_refused_once_its_file_has_changed(tmp_path):
    graph = tmp_path / "graph.txt"
    graph.write_text("3 1\n1 2 1\n")
    problem = {"name": "maxcut", "path": str(graph)}
    env = gymnasium.make("oas/Select-v0", n=3, problem=problem).unwrapped
    graph.write_text("3 1\n1 2 5\n")
    with pytest.raises(oas.OasError, match="has changed since"):
        copy.deepcopy(env)
