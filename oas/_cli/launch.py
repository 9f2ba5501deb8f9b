"""Running a checked sweep, here or through one of Hydra's launchers."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import psutil
import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from oas._cli.composer import Composer, explained, plain_values
from oas._cli.expansion import Point
from oas._cli.quoting import quote_override
from oas._cli.shell import complain
from oas._config.configuration import Configuration, configurations
from oas._store.store import Store
from oas._sweep.execute import Outcome, execute
from oas._sweep.records import Sweep
from oas._sweep.workers import die_with


def launch(
    composer: Composer,
    points: Sequence[Point],
    checked: Sequence[Configuration],
    sweep: Sweep,
    multirun: bool,
) -> list[Outcome]:
    config = composer.whole(points[0].overrides)
    is_launched = config.hydra.runtime.choices["hydra/launcher"] != "basic"
    multirun = multirun or getattr(config.hydra.mode, "name", None) == "MULTIRUN"
    with explained():
        folder = Path(config.hydra.sweep.dir if multirun else config.hydra.run.dir).expanduser()
        OmegaConf.to_container(config.hydra.launcher, resolve=True, throw_on_missing=True)
    Store(checked[0].execution)  # It names an unwritable `output` before Hydra stumbles over it.
    if is_launched:
        return _through_hydra(composer, config, points, sweep)
    folder.mkdir(parents=True, exist_ok=True)
    log = {"sweep": sweep.name, "overrides": [list(point.overrides) for point in points]}
    (folder / "overrides.yaml").write_text(yaml.safe_dump(log, allow_unicode=True), "utf-8")
    return execute(checked, sweep, complain)


def _through_hydra(
    composer: Composer, config: DictConfig, points: Sequence[Point], sweep: Sweep
) -> list[Outcome]:
    from hydra._internal.callbacks import Callbacks
    from hydra.core.plugins import Plugins
    from hydra.types import HydraContext

    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=HydraContext(composer.loader, Callbacks(config)),
        task_function=partial(_launched, sweep, os.getpid()),
        config=config,
    )
    jobs = [[quote_override(override) for override in point.overrides] for point in points]
    return [outcome for job in launcher.launch(jobs, 0) for outcome in job.return_value]


def _launched(sweep: Sweep, parent: int, config: DictConfig) -> list[Outcome]:
    # On Windows, an environment's launcher stands between a process and its child.
    if parent in [process.pid for process in psutil.Process().parents()]:
        die_with(parent)
    os.chdir(HydraConfig.get().runtime.cwd)  # Paths mean what they meant where they were typed.
    settings = plain_values(config, HydraConfig.get().runtime.choices)
    return execute(configurations(settings), sweep, complain)
