"""`${now:…}`, which is one moment for a whole command."""

from datetime import datetime

from omegaconf import DictConfig, OmegaConf


class Clock:
    """Hydra's resolver would read the time anew for each config that is composed here."""

    def __init__(self, moment: datetime) -> None:
        self._moment = moment
        self._patterns: set[str] = set()
        OmegaConf.register_new_resolver("now", self._now, use_cache=True, replace=True)

    def _now(self, pattern: str) -> str:
        self._patterns.add(pattern)
        return self._moment.strftime(pattern)

    def hand_over(self, config: DictConfig) -> None:
        """A launcher's jobs take the time from the cache of this config."""
        times = {(pattern,): self._now(pattern) for pattern in list(self._patterns)}
        OmegaConf.get_cache(config)["now"].update(times)
