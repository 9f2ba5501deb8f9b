"""Running a checked sweep, here or through one of Hydra's launchers."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import psutil
import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from oas._experiments.config.configuration import Configuration, configurations
from oas._experiments.config.overrides import hydra_text
from oas._experiments.store.store import Store
from oas._experiments.sweep.computing import ConfigurationOutcome
from oas._experiments.sweep.execute import execute
from oas._experiments.sweep.records import Sweep
from oas._experiments.sweep.workers import die_with
from oas._input.terminal.logins import without_login
from oas._interfaces.cli.composer import Composer, SweepPoint, explained, plain_values
from oas._interfaces.cli.quoting import quote_override
from oas._interfaces.cli.shell import complain
from oas._plan.job import digest


def launch(
    composer: Composer, points: Sequence[SweepPoint], checked: Sequence[Configuration], sweep: Sweep
) -> list[ConfigurationOutcome]:
    config = composer.as_job(points[0])
    is_multirun = points[0].number is not None
    with explained():
        folder = Path(config.hydra.sweep.dir if is_multirun else config.hydra.run.dir).expanduser()
        OmegaConf.to_container(config.hydra.launcher, resolve=True, throw_on_missing=True)
    Store(checked[0].execution)  # It names an unwritable `output` before Hydra stumbles over it.
    if config.hydra.runtime.choices["hydra/launcher"] != "basic":
        return _through_hydra(composer, config, points, sweep)
    folder.mkdir(parents=True, exist_ok=True)
    overrides = [[composer.shown(override) for override in point.overrides] for point in points]
    log = {"sweep": sweep.name, "overrides": overrides}
    (folder / "overrides.yaml").write_text(yaml.safe_dump(log, allow_unicode=True), "utf-8")
    return execute(checked, sweep, complain)


def _through_hydra(
    composer: Composer, config: DictConfig, points: Sequence[SweepPoint], sweep: Sweep
) -> list[ConfigurationOutcome]:
    from hydra._internal.callbacks import Callbacks
    from hydra.core.plugins import Plugins
    from hydra.types import HydraContext

    jobs = [_job_overrides(composer, point) for point in points]
    composer.clock.hand_over(config)
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=HydraContext(composer.loader, Callbacks(config)),
        task_function=partial(_launched, sweep, os.getpid()),
        config=config,
    )
    return [outcome for job in launcher.launch(jobs, 0) for outcome in job.return_value]


def _job_overrides(composer: Composer, point: SweepPoint) -> list[str]:
    """Hydra prints and stores them, so a password goes to the job by the environment."""
    overrides = [quote_override(composer.shown(override)) for override in point.overrides]
    uri = composer.settings(point).get("tracking", {}).get("uri")
    if uri and without_login(uri) != uri:
        os.environ[_login_variable(without_login(uri))] = uri
        overrides.append(f"tracking.uri={hydra_text(without_login(uri))}")
    return overrides


def _login_variable(shown_uri: str) -> str:
    return f"OAS_LOGIN_{digest(shown_uri)[:16]}"


def _launched(sweep: Sweep, parent: int, config: DictConfig) -> list[ConfigurationOutcome]:
    # On Windows, an environment's launcher stands between a process and its child.
    if parent in [process.pid for process in psutil.Process().parents()]:
        die_with(parent)
    os.chdir(HydraConfig.get().runtime.cwd)  # Paths mean what they meant where they were typed.
    settings = plain_values(config, HydraConfig.get().runtime.choices)
    tracking = settings.get("tracking", {})
    if tracking.get("uri"):
        tracking["uri"] = os.environ.get(_login_variable(tracking["uri"]), tracking["uri"])
    return execute(configurations(settings), sweep, complain)
