"""Composing configs with Hydra, before anything runs."""

import argparse
import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import hydra
import hydra.version
import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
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
        self.name = flags.config_name or default_name
        given = {"--config-path": flags.config_path, "--config-dir": flags.config_dir}
        for flag, path in given.items():
            if path and not Path(path).is_dir():
                raise OasError(f"{flag}: {path} is not a folder")
        folders = [Path(path).resolve() for path in given.values() if path]
        # A root config that the user points to wins over ours, so a run's config.yaml reruns it.
        file = self.name.removesuffix(".yaml") + ".yaml"
        roots = folders if flags.config_name else folders[: bool(flags.config_path)]
        self.root = next((folder for folder in roots if (folder / file).is_file()), CONF)
        self.others = [f"file://{folder}" for folder in [CONF, *folders] if folder != self.root]

        search_path = create_config_search_path(str(self.root))
        for other in self.others:
            search_path.prepend("oas", other, anchor=SearchPathQuery(provider="schema"))
        GlobalHydra.instance().clear()
        self.loader = Hydra.create_main_hydra2("oas", search_path).config_loader
        self._parser = OverridesParser.create(self.loader)
        self.parse = cache(self._parse)
        self._compose = cache(self._compose_afresh)
        self._options = cache(self.loader.get_group_options)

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
        if override.is_hydra_override() or override.package is not None:
            return True
        options = self._options(key) if re.fullmatch(r"[\w/]+", key) else []
        if options and not override.is_delete() and not isinstance(override.value(), str | dict):
            raise OasError(f"{key}: {override.value()!r} is none of {', '.join(options)}")
        return bool(options) and not isinstance(override.value(), dict)

    def _compose_afresh(self, overrides: tuple[str, ...]) -> tuple[DictConfig, DictConfig]:
        quoted = [*map(quote_override, overrides)]
        with explained():
            full = hydra.compose(self.name, quoted, return_hydra_config=True)
        job = OmegaConf.masked_copy(full, [str(key) for key in full if key != "hydra"])
        OmegaConf.set_struct(job, True)
        return full, job

    def _groups_composed(self, overrides: Sequence[str]) -> tuple[DictConfig, DictConfig]:
        """With and without the `hydra` node, before any override of a value. Both are shared."""
        return self._compose(tuple(filter(self._is_structural, overrides)))

    def choices(self, overrides: Sequence[str]) -> Mapping[str, str]:
        return self._groups_composed(overrides)[0].hydra.runtime.choices

    def _overridden(self, base: DictConfig, overrides: Sequence[str], strict: bool) -> DictConfig:
        """Hydra's own last step, on a copy."""
        config = copy.deepcopy(base)
        for override in (self.parse(o) for o in overrides if not self._is_structural(o)):
            try:
                ConfigLoaderImpl._apply_overrides_to_config([override], config)
            except (HydraException, ValueError, TypeError, IndexError) as error:
                if strict:
                    raise _refusal(override, config, error) from None
        return config

    def job(self, overrides: Sequence[str]) -> DictConfig:
        return self._overridden(self._groups_composed(overrides)[1], overrides, strict=True)

    def whole(self, overrides: Sequence[str], strict: bool = True) -> DictConfig:
        """With the `hydra` node. Unless strict, it skips keys that only a case may bring."""
        config = self._overridden(self._groups_composed(overrides)[0], overrides, strict)
        config.hydra.overrides.task = [
            quote_override(o) for o in overrides if not self.parse(o).is_hydra_override()
        ]
        dirname = config.hydra.job.config.override_dirname
        config.hydra.job.override_dirname = get_overrides_dirname(
            [o for o in map(self.parse, overrides) if not o.is_hydra_override()],
            dirname.exclude_keys,
            dirname.item_sep,
            dirname.kv_sep,
        )
        HydraConfig.instance().set_config(config)
        OmegaConf.set_readonly(config.hydra, None)
        return config

    def settings(self, overrides: Sequence[str]) -> dict[str, Any]:
        """The composed config as plain values."""
        job = self.job(overrides)
        if re.search(r"\$\{\s*hydra", str(job)):
            job = self.whole(overrides)
        return plain_values(job, self.choices(overrides))


def _refusal(override: Override, config: DictConfig, error: Exception) -> OasError:
    key = override.key_or_group
    if override.type != OverrideType.CHANGE:
        return OasError(f"{key}: {str(error).splitlines()[0]}")
    parent = key.rpartition(".")[0]
    node = OmegaConf.select(config, parent, throw_on_resolution_failure=False)
    if parent and isinstance(node, DictConfig):
        known = [f"{parent}.{name!s}" for name in node]
    else:
        known = [str(name) for name in config if name != "hydra"]
        known += ["experiment", "grid"] if "cases" in config else []
    if key in known:
        return OasError(f"{key}: {error.__cause__ or error}".partition("\n")[0])
    return OasError(f"{key}: unknown key; here there are {', '.join(known)}")


def plain_values(config: DictConfig, choices: Mapping[str, str]) -> dict[str, Any]:
    # The cases are spent, and may refer to keys that this one lacks.
    with explained():
        values = {str(key): config[key] for key in config if key not in ("hydra", "cases")}
        for key, node in values.items():
            if OmegaConf.is_config(node):
                values[key] = OmegaConf.to_container(node, resolve=True, throw_on_missing=True)
    for group in ("algorithm", "switch"):
        if isinstance(values.get(group), dict):
            values[group].setdefault("name", choices.get(group))
    return values
