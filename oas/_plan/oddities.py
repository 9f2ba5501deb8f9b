"""What a release has spelled in a way that is now peculiar. Identities hold it, so it stays.

Every `Stage` has `factor` and `beta`, whatever its algorithm. Where that has no such setting, they
change no search, but do change the identity, and with it the random stream.

Two settings of the selector `phases` go by names of their own.
"""

from collections.abc import Mapping
from numbers import Real

from frozendict import frozendict

from oas._errors import OasError
from oas._search.algorithms import algorithm as algorithm_named
from oas._search.algorithms import names

_ON_EVERY_STAGE = {"factor": 1.5, "beta": 2.5}
SELECTOR_PRESETS: dict[str, tuple[str, dict[str, float]]] = {
    "keen": ("phases", {"reward": 6.0, "fading": 0.9}),
    "in_turn": ("phases", {"in_turn": True}),
}


def is_on_every_stage(name: str) -> bool:
    """Such a setting is accepted for any algorithm, and its params keep the decimal in 2.0."""
    return name in _ON_EVERY_STAGE


def default_of(algorithm: str, name: str) -> object:
    """For `factor` or `beta`."""
    if algorithm in names() and name in algorithm_named(algorithm).settings:
        return algorithm_named(algorithm).settings[name].default
    return _ON_EVERY_STAGE[name]


def salt_of(algorithm: str, given: Mapping[str, object], key: str) -> frozendict[str, float]:
    """The two, where they were given to an algorithm that does not have them."""
    salt = {}
    for name, least in (("factor", 1), ("beta", 0)):
        value = given[name]
        if name in algorithm_named(algorithm).settings or value == _ON_EVERY_STAGE[name]:
            continue
        if not isinstance(value, Real) or not float(value) > least:
            raise OasError(f"{key}: `factor` must be above 1 and `beta` above 0")
        salt[name] = float(value)
    return frozendict(salt)


def takes_shared_setting(algorithm: str, name: str, in_portfolio: bool) -> bool:
    """Whether a key directly under `algorithm` goes to this member or stage."""
    if is_on_every_stage(name):
        return in_portfolio
    return name in algorithm_named(algorithm).settings


def spelled_selector(name: str, settings: Mapping[str, object]) -> dict[str, object]:
    """The keywords of each stage. A preset's name stands for its settings."""
    for preset, meaning in SELECTOR_PRESETS.items():
        if meaning == (name, settings):
            return {"chosen_by": preset}
    return {"chosen_by": name, **settings}
