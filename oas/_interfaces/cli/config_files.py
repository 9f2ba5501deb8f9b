"""How Hydra reads config files here."""

import re
from pathlib import Path

from hydra._internal.core_plugins import file_config_source
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from oas._experiments.config.yaml_files import read_mapping, read_text

_GROUPS_OF_ROOT_KEYS = ("experiment/", "grid/")
_OPENING = re.compile(r"(?:[ \t]*(?:#.*|---.*|%.*)?(?:\n|\Z))*")
_PACKAGE = re.compile(r"#\s*@package[ \t]+(\S+)")


class FileConfigSource(file_config_source.FileConfigSource):
    """Hydra lets a source stand in for its own only under the same name."""

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        if not path.is_file():
            return super().load_config(config_path)
        opening = _OPENING.match("\n".join(read_text(path).splitlines()))
        header = _PACKAGE.search(opening[0] if opening else "")
        implied = "_global_" if config_path.startswith(_GROUPS_OF_ROOT_KEYS) else None
        return ConfigResult(
            config=OmegaConf.create(read_mapping(path)),
            path=f"{self.scheme()}://{self.path}",
            provider=self.provider,
            header={"package": header[1] if header else implied},
        )


def read_files_tolerantly() -> None:
    SourcesRegistry.instance().types["file"] = FileConfigSource
