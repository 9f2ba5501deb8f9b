"""Importing this registers Gymnasium's environments `oas/Select-v0` and `oas/Control-v0`."""

try:
    import gymnasium
except ImportError as error:
    raise ImportError("oas.gym needs Gymnasium: pip install 'oas[gym]'") from error

from oas._interfaces.gym.scoring import score

__all__ = ["score"]

gymnasium.register("oas/Select-v0", "oas._interfaces.gym.environments:Select")
gymnasium.register("oas/Control-v0", "oas._interfaces.gym.environments:Control")
