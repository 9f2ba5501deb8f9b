"""The Gymnasium environments, and the scores of policies."""

import math

import gymnasium
import numba
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.utils.env_checker import check_env

import oas
import oas.gym
from oas import OasError, Stage

STRENGTHS = {"stage": "rls", "values": {"strength": [1, 2, 4]}}


def select(**keys):
    return gymnasium.make("oas/Select-v0", **keys)


def control(**keys):
    return gymnasium.make("oas/Control-v0", **keys)


def episode(env, policy, seed=None):
    observation, _ = env.reset(seed=seed)
    steps = []
    while not steps or not any(steps[-1][2:]):
        observation, *rest, _ = env.step(policy(observation))
        steps.append((observation.tolist(), *rest))
    return steps


def mean_is(exact, env, policy, runs=1500):
    """Within four standard errors, which are about 4% of the mean."""
    env.reset(seed=1)
    costs = [1 - sum(step[1] for step in episode(env.unwrapped, policy)) for _ in range(runs)]
    return abs(np.mean(costs) - exact) < 4 * np.std(costs) / runs**0.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("history", [False, True])
def test_gymnasium_accepts_them(history):
    check_env(select(n=30, history=history).unwrapped)
    check_env(select(n=30, problem="planted_sat", budget=99, history=history).unwrapped)
    check_env(control(n=30, problem="leadingones", history=history, **STRENGTHS).unwrapped)


def test_a_seed_repeats_an_episode_even_with_noise():
    env = select(n=20, problem=lambda x, rng: x.sum() + rng.normal(), budget=200, maximize=False)
    first, other, again = (episode(env, lambda _: 0, seed) for seed in (1, 2, 1))
    assert first == again != other
    assert first[-1][0][1] < first[0][0][1]


@pytest.mark.parametrize("mode", ["sync", pytest.param("async", marks=pytest.mark.slow)])
def test_vectors_repeat_single_environments(mode):
    envs = gymnasium.make_vec("oas/Select-v0", 2, vectorization_mode=mode, n=200)
    envs.reset(seed=[5, 6])
    fitness = [envs.step(np.array([0, 1]))[0][1, 1] for _ in range(9)]
    envs.close()
    assert fitness == [step[0][1] for step in episode(select(n=200), lambda _: 1, 6)[:9]]


def test_the_budget_truncates_before_an_iteration_that_it_would_not_cover():
    env = select(n=500, portfolio=[Stage("ga", 5), "rls"], budget=35, history=True)
    steps = episode(env, lambda _: 0, seed=1)
    assert [step[1:] for step in steps] == [(-10, False, False)] * 3 + [(0, False, True)]
    assert steps[-1][0][2::2] == [0, 31]


def test_the_score_is_exact_and_episodes_agree():
    env = select(n=24, portfolio=["rls", Stage("ga", 4)])

    def policy(observation):
        return int(observation[1] >= 20)

    score = oas.gym.score(env, policy)
    expected = oas.exact([Stage("rls", fitness=20), Stage("ga", 4)], 24)
    assert not score.approximate
    assert (score.mean, score.std) == pytest.approx((expected.mean, expected.std))
    assert mean_is(score.mean, env, policy)


def test_the_best_table_scores_its_mean_as_an_agent():
    table = oas.best_policy("rls", 100, "strength", problem="leadingones").set_index("fitness")
    env = control(n=100, problem="leadingones", stage="rls", values={"strength": range(1, 101)})
    strengths = table.strength.to_dict()
    score = oas.gym.score(env, lambda observation: strengths[observation[1]] - 1)
    assert score.mean - 1 == pytest.approx(3881.93576541, rel=1e-9)


def test_a_real_lambda_is_as_in_a_policy():
    env = control(n=24, stage="ga", values={"lambda": [1, 2.5], "practical": [False, True]})
    expected = oas.exact([Stage("ga", 3, strength=2.5, bias=0.4, practical=True)], 24).mean
    assert oas.gym.score(env, lambda _: 3).mean == pytest.approx(expected)
    assert mean_is(expected, env, lambda _: 3)


def test_an_algorithm_keeps_its_state_across_settings():
    env = control(n=50, stage="scan", values={"accept": ["better", "not_worse"]}, history=True)
    assert len(episode(env, lambda observation: int(observation[4]) % 2, seed=1)) <= 50


def test_a_policy_that_gets_stuck_scores_infinity():
    score = oas.gym.score(control(n=20, **STRENGTHS), lambda o: int(o[1] == 19))
    assert score.mean == math.inf
    assert "cannot improve at d = 1" in score.why_infinite


def test_score_says_when_it_simulates():
    def kfail(observation):
        return int(observation[2] == 1 or observation[3] >= 6)

    portfolio = ["ea", Stage("ga", 3)]
    with pytest.warns(UserWarning, match="history"):
        score = oas.gym.score(select(n=20, portfolio=portfolio, history=True), kfail, runs=1000)
    expected = oas.exact([Stage("ea", failures=6), portfolio[1]], 20)
    assert score.approximate
    assert abs(score.mean - expected.mean) < 4 * expected.std / 1000**0.5

    rng = np.random.default_rng(1)
    with pytest.warns(UserWarning, match="different actions"):
        assert oas.gym.score(select(n=9), lambda _: int(rng.random() < 0.01), runs=2).approximate


def test_bad_actions_and_functions_are_named():
    env = select(n=9)
    env.reset(seed=1)
    for action in (2, -1, 0.5):
        with pytest.raises(OasError, match="action: must be from 0 to 1"):
            env.step(action)
    with pytest.raises(OasError, match="takes no exits"):
        control(n=9, stage=Stage("rls", distance=3), values={"strength": [1, 3]})
    with pytest.raises(OasError, match="raised ZeroDivisionError"):
        select(n=9, problem=lambda x: 1 / 0).reset()


class Fragile:
    """It fails once, at its tenth call."""

    def __init__(self, function, fault):
        self.function, self.fault, self.calls = function, fault, 0

    def __call__(self, *arguments):
        self.calls += 1
        if self.calls != 10:
            return self.function(*arguments)
        if isinstance(self.fault, float):
            return self.fault
        raise self.fault


def one_flip(x, rng):
    return rng.integers(len(x))


@pytest.mark.parametrize("fault", [ValueError, KeyboardInterrupt, math.nan])
@pytest.mark.parametrize("part", ["function", "operator"])
def test_after_a_fault_a_reset_gives_the_episode_of_a_new_environment(part, fault):
    def made(function, operator):
        own = Stage("python", mutate=lambda x, rng: operator(x, rng))
        return select(n=30, problem=function, portfolio=[own], budget=80)

    if part == "function":
        env = made(Fragile(np.sum, fault), one_flip)
    else:
        env = made(np.sum, Fragile(one_flip, fault))
    with pytest.raises(KeyboardInterrupt if fault is KeyboardInterrupt else OasError):
        episode(env, lambda _: 0, seed=1)
    with pytest.raises(gymnasium.error.ResetNeeded, match="has ended in an error"):
        env.step(0)
    assert episode(env, lambda _: 0, 2) == episode(made(np.sum, one_flip), lambda _: 0, 2)


WORTH = 1.0


def test_a_compiled_function_sees_a_global_that_changes_between_episodes(monkeypatch):
    env = select(n=9, problem=numba.njit(lambda x: WORTH * x.sum()), budget=20)
    before = env.reset(seed=1)[0][1]
    monkeypatch.setitem(globals(), "WORTH", 3.0)
    with pytest.raises(OasError, match="reads a global that has changed"):
        for _ in range(20):
            env.step(0)
    assert env.reset(seed=1)[0][1] == 3 * before > 0


def test_settings_that_change_the_algorithm_act_as_a_portfolio():
    names = ["rls", "anneal", "swap", "scan", "kick"]
    keys = {"n": 2000, "budget": 6000, "history": True}

    def policy(observation):
        return int(observation[4]) // 7 % len(names)

    mixed = control(stage="rls", values={"algorithm": names}, **keys)
    portfolio = select(portfolio=[Stage(name) for name in names], **keys)
    assert episode(mixed, policy, seed=1) == episode(portfolio, policy, seed=1)


def test_a_return_to_the_best_string_is_no_success():
    back = Stage("rls", strength=30, from_best=True)
    env = select(n=30, portfolio=[Stage("rls", accept="always"), back], history=True)
    env.reset(seed=1, options=None)
    fitness = [env.step(0)[0][1] for _ in range(200)]
    observation = env.step(1)[0]
    assert fitness[-1] < max(fitness) == observation[1]
    assert observation[3] > 0


def test_an_exact_score_goes_through_wrappers_that_map():
    env = select(n=24, portfolio=["rls", Stage("ga", 4)])
    env = wrappers.RescaleObservation(env, np.zeros(2), np.ones(2))
    env = wrappers.TransformAction(env, lambda action: 1 - action, env.action_space)
    score = oas.gym.score(wrappers.ClipReward(env, -1, 0), lambda seen: int(seen[1] < 0.81))
    expected = oas.exact([Stage("rls", fitness=20), Stage("ga", 4)], 24)
    assert not score.approximate
    assert score.mean == pytest.approx(expected.mean)


class Clock(gymnasium.ObservationWrapper):
    def observation(self, observation):
        return observation + (self.unwrapped.evaluations > 20)


@pytest.mark.parametrize(
    "wrapper",
    [wrappers.NormalizeObservation, Clock, lambda env: wrappers.StickyAction(env, 0.5)],
)
def test_wrappers_with_a_state_are_simulated_on_a_copy(wrapper):
    env = wrapper(select(n=12, portfolio=["rls", Stage("ga", 4)]))

    def policy(observation):
        return int(observation[1] % 1 > 0.3 or observation[1] % 2 == 1)

    with pytest.warns(UserWarning, match="simulates 5 episodes, as .*wrapper"):
        score = oas.gym.score(env, policy, runs=5, seed=3)
    env.reset(seed=3)
    costs = [1 - sum(step[1] for step in episode(env, policy)) for _ in range(5)]
    assert score.approximate
    assert score.mean == np.mean(costs)


@pytest.mark.parametrize(
    ("keys", "bounds"),
    [
        ({"problem": "jump"}, [1, 6]),
        ({"problem": {"name": "unitation", "values": [3, -1, 0, 2, 7]}}, [-1, 7]),
        ({"problem": {"name": "planted_sat", "clauses": 9}}, [0, 9]),
        ({"problem": oas.quadratic(np.diag([1, 2, -4, -8])), "maximize": False}, [-12, 3]),
        ({"problem": np.sum}, [-math.inf, math.inf]),
    ],
)
def test_the_fitness_has_its_true_bounds_or_none(keys, bounds):
    space = select(n=4, budget=9, render_mode=None, **keys).observation_space
    assert [space.low[1], space.high[1]] == bounds
