"""The flags that show a config and run nothing."""

import argparse
import sys
from contextlib import AbstractContextManager
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from omegaconf import DictConfig, OmegaConf, open_dict

from oas._errors import OasError
from oas._input.terminal.logins import without_logins_in
from oas._interfaces.cli.composer import Composer, SweepPoint, explained
from oas._interfaces.cli.quoting import quote_override


def show(composer: Composer, flags: argparse.Namespace) -> int:
    """Answer --cfg from the config that would run. --info and the like are left to Hydra."""
    with explained():
        if flags.cfg:
            print(_config_text(composer, flags), end="")
            return 0
        overrides = [quote_override(composer.shown(override)) for override in flags.overrides]
        GlobalHydra.instance().clear()
        if composer.others:
            overrides.append(f"hydra.searchpath={composer.others}")
        sys.argv[1:] = [*overrides, *flags.show]
        with _without_checking_help_texts():
            hydra.main(str(composer.root), composer.name, version_base="1.3")(_never_run)()
    return 0


def _without_checking_help_texts() -> AbstractContextManager[object]:
    """One of Hydra's is no string, which argparse refuses from Python 3.14 on."""
    from unittest.mock import patch

    return patch.object(argparse.ArgumentParser, "_check_help", create=True)


def _config_text(composer: Composer, flags: argparse.Namespace) -> str:
    for override in flags.overrides:
        if composer.parse(override).is_sweep_override():
            raise OasError(f"{override}: --cfg shows one config, not a sweep")
    config = composer.whole(flags.overrides)
    if flags.resolve:
        config = composer.as_job(SweepPoint(tuple(flags.overrides)))
    if flags.cfg == "hydra" or flags.resolve:  # The help texts refer to keys that do not exist.
        with open_dict(config.hydra):
            del config.hydra["help"], config.hydra["hydra_help"]
    if flags.resolve:
        OmegaConf.resolve(config)
    shown: Any = without_logins_in(OmegaConf.to_container(config, enum_to_str=True))
    if flags.cfg != "all":
        shown = {k: v for k, v in shown.items() if (k == "hydra") == (flags.cfg == "hydra")}
    if flags.package in (None, "_global_"):
        return OmegaConf.to_yaml(shown)
    for key in flags.package.split("."):
        if not isinstance(shown, dict) or key not in shown:
            raise OasError(f"--package: the config has no {flags.package}")
        shown = shown[key]
    if isinstance(shown, dict | list):
        return f"# @package {flags.package}\n{OmegaConf.to_yaml(shown)}"
    return f"{shown}\n"


def _never_run(config: DictConfig) -> None:
    raise AssertionError("Hydra was asked to show a config, not to run it")
