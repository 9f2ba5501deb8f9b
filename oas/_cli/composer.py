"""Composing configs with Hydra, before anything runs."""

import argparse
import copy
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import hydra
import hydra.version
import yaml
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, OverrideType
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from oas._cli.config_files import read_files_tolerantly
from oas._cli.quoting import quote_override
from oas._config.shipped import CONF
from oas._errors import OasError


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except MissingMandatoryValue as error:
        raise OasError(f"{error.full_key}: required; set it as {error.full_key}=…") from None
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if error.options:
            raise OasError(f"{group}: {name!r} is none of {', '.join(error.options)}") from None
        raise OasError(f"config: {str(error).splitlines()[0]}") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        text = str(error).partition("Config search path")[0].partition("\n    full_key")[0]
        cause = str(error.__cause__ or "").partition("\n    full_key")[0]
        source = getattr(error, "full_key", None) or "config"
        raise OasError(f"{source}: {text} {'' if cause in text else cause}") from None


class Composer:
    def __init__(self, flags: argparse.Namespace, default_name: str) -> None:
        hydra.version.setbase("1.3")
        read_files_tolerantly()
        self._name = flags.config_name or default_name
        folders = [Path(path).resolve() for path in (flags.config_path, flags.config_dir) if path]
        for folder in folders:
            if not folder.is_dir():
                raise OasError(f"--config-dir: {folder} is not a folder")
        # A root config that the user names wins over ours, so a run's config.yaml reruns it.
        file = self._name.removesuffix(".yaml") + ".yaml"
        named = (folder for folder in folders if flags.config_name and (folder / file).is_file())
        self._root = next(named, CONF)
        self._others = [f"file://{folder}" for folder in [CONF, *folders] if folder != self._root]

        search_path = create_config_search_path(str(self._root))
        for other in self._others:
            search_path.prepend("oas", other, anchor=SearchPathQuery(provider="schema"))
        GlobalHydra.instance().clear()
        self.loader = Hydra.create_main_hydra2("oas", search_path).config_loader
        self._parser = OverridesParser.create(self.loader)
        self.parse = cache(self._parse)
        self._compose = cache(self._compose_afresh)
        self._options = cache(self.loader.get_group_options)

    def show(self, flags: argparse.Namespace) -> int:
        """Leave --cfg, --info and the like to Hydra."""
        overrides = [quote_override(override) for override in flags.overrides]
        if flags.cfg:
            for override in overrides:
                if self.parse(override).is_sweep_override():
                    raise OasError(f"{override}: --cfg shows one config, not a sweep")
            self._plain(overrides)
        GlobalHydra.instance().clear()
        if self._others:
            overrides.append(f"hydra.searchpath={self._others}")
        sys.argv[1:] = [*overrides, *flags.show]
        hydra.main(str(self._root), self._name, version_base="1.3")(_never_run)()
        return 0

    def _parse(self, argument: str) -> Override:
        try:
            return self._parser.parse_overrides([quote_override(argument)])[0]
        except HydraException as error:
            cause = str(error).partition("\nSee http")[0]
            raise OasError(f"{argument}: expected KEY=VALUE in Hydra's syntax ({cause})") from None

    def _is_structural(self, argument: str) -> bool:
        """Whether Hydra must compose anew for it, which takes a hundred times longer."""
        override = self.parse(argument)
        key = override.key_or_group
        if override.type != OverrideType.CHANGE or key.startswith(("hydra", "output")):
            return True
        is_group = re.fullmatch(r"[\w/]+", key) and self._options(key)
        if is_group and not isinstance(override.value(), str | dict):
            raise OasError(
                f"{key}: {override.value()!r} is none of {', '.join(self._options(key))}"
            )
        return bool(is_group) and isinstance(override.value(), str)

    def _compose_afresh(self, overrides: tuple[str, ...]) -> tuple[DictConfig, DictConfig]:
        quoted = [*map(quote_override, overrides)]
        with explained():
            full = hydra.compose(self._name, quoted, return_hydra_config=True)
        job = OmegaConf.masked_copy(full, [str(key) for key in full if key != "hydra"])
        OmegaConf.set_struct(job, True)
        return full, job

    def with_hydra(self, overrides: Sequence[str]) -> DictConfig:
        """The config with its `hydra` node, after the overrides that choose groups."""
        return self._compose(tuple(filter(self._is_structural, overrides)))[0]

    def experiment(self, overrides: Sequence[str]) -> str | None:
        return self.with_hydra(overrides).hydra.runtime.choices.get("experiment")

    def _plain(self, overrides: Sequence[str]) -> DictConfig:
        structural = tuple(filter(self._is_structural, overrides))
        job = copy.deepcopy(self._compose(structural)[1])
        for override in (self.parse(o) for o in overrides if o not in structural):
            key = override.key_or_group
            try:
                OmegaConf.update(job, key, override.value())
            except (OmegaConfBaseException, ValueError, TypeError, IndexError):
                parent = key.rpartition(".")[0]
                node = OmegaConf.select(job, parent, throw_on_resolution_failure=False)
                is_group = parent and isinstance(node, DictConfig)
                known = [f"{parent}.{name}" for name in node] if is_group else [*map(str, job)]
                known += [] if is_group else [g for g in ("experiment", "grid") if "cases" in job]
                raise OasError(f"{key}: unknown key; here there are {', '.join(known)}") from None
        return job

    def settings(self, overrides: Sequence[str]) -> dict[str, Any]:
        """The composed config as plain values."""
        job, full = self._plain(overrides), self.with_hydra(overrides)
        if "${hydra:" in str(job):
            HydraConfig.instance().set_config(copy.deepcopy(full))
        return plain_values(job, full.hydra.runtime.choices)


def plain_values(job: DictConfig, choices: Mapping[str, str]) -> dict[str, Any]:
    if "cases" in job:
        job.cases = {}  # They are spent, and may refer to keys that this case lacks.
    with explained():
        values: Any = OmegaConf.to_container(job, resolve=True, throw_on_missing=True)
    for group in ("algorithm", "switch"):
        if isinstance(values.get(group), dict):
            values[group].setdefault("name", choices.get(group))
    return values


def _never_run(config: DictConfig) -> None:
    raise AssertionError("Hydra was asked to show a config, not to run it")
