"""What the wrappers around an environment do to a policy."""

import copy
from collections.abc import Callable

import gymnasium
import numpy as np
from gymnasium import ActionWrapper, ObservationWrapper, RewardWrapper, wrappers

from oas._errors import OasError, describe

AnyEnv = gymnasium.Env[object, object]
Policy = Callable[..., object]
_ONLOOKERS = (
    wrappers.OrderEnforcing,
    wrappers.PassiveEnvChecker,
    wrappers.RecordEpisodeStatistics,
    wrappers.TimeLimit,
)
"""They pass observations and actions on as they are. A time limit is one more budget."""


def copy_of(env: AnyEnv) -> AnyEnv:
    """A copy whose wrappers have their own state. The user's function is the same object."""
    bare = env.unwrapped
    try:
        return copy.deepcopy(env, {id(bare): copy.copy(bare)})
    except TypeError as error:
        raise OasError(f"env: score needs a copy of its wrappers: {describe(error)}") from None


def _wrappers(env: AnyEnv) -> list[AnyEnv]:
    """From the outside inwards."""
    found: list[AnyEnv] = []
    while isinstance(env, gymnasium.Wrapper):
        found.append(env)
        env = env.env
    return found


def _only_maps(wrapper: AnyEnv) -> bool:
    kind = type(wrapper)
    mappers = (ObservationWrapper, ActionWrapper, RewardWrapper)
    return any(kind.step is mapper.step and kind.reset is mapper.reset for mapper in mappers)


def opaque_wrapper(env: AnyEnv) -> str | None:
    """The name of one that does more than map observations, actions or rewards."""
    for wrapper in _wrappers(env):
        if type(wrapper) not in _ONLOOKERS and not _only_maps(wrapper):
            return type(wrapper).__name__
    return None


def maps_anything(env: AnyEnv) -> bool:
    return any(isinstance(each, ObservationWrapper | ActionWrapper) for each in _wrappers(env))


def outer_observation(env: AnyEnv, observation: np.ndarray) -> object:
    seen: object = observation
    for wrapper in reversed(_wrappers(env)):
        if isinstance(wrapper, ObservationWrapper):
            seen = wrapper.observation(seen)
    return seen


def inner_action(env: AnyEnv, action: object) -> object:
    for wrapper in _wrappers(env):
        if isinstance(wrapper, ActionWrapper):
            action = wrapper.action(action)
    return action
