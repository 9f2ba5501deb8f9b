import gc
import logging
import os
import shutil
import signal

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from oas import run
from oas._interfaces.cli.composer import Composer

os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # The workers of pytest fill the cores already.
threadpool_limits(1)
gc.set_threshold(200_000)  # As the commands do.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    needs_posix = item.get_closest_marker("posix") or "ctrl_c_after" in item.fixturenames
    if needs_posix and os.name == "nt":
        pytest.skip("needs what Windows lacks")


@pytest.fixture(scope="session", autouse=True)
def shipped_groups_are_composed_once():
    """Hydra takes a fifth of a second each time. Composers share their results and copy them."""
    compose, results = Composer._compose_afresh, {}

    def remembering(composer, overrides):
        if composer.others or "hydra" in str(overrides):
            return compose(composer, overrides)
        if (key := (composer.name, overrides)) not in results:
            results[key] = compose(composer, overrides)
        return results[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Composer, "_compose_afresh", remembering)
        yield


@pytest.fixture(autouse=True)
def root_logger_is_left_as_it_was():
    """Hydra's launchers set it up, and it would then write to a closed stream in later tests."""
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    yield
    for handler in set(root.handlers) - set(handlers):
        root.removeHandler(handler)
    root.setLevel(level)


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    from oas._experiments.store.client import create_database

    path = tmp_path_factory.mktemp("template") / "mlflow.db"
    create_database(f"sqlite:///{path}")
    return path


@pytest.fixture
def output(tmp_path, monkeypatch, empty_database):
    """The default results folder of a new working directory, spared MLflow's slow set-up."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "outputs").mkdir()
    shutil.copy(empty_database, tmp_path / "outputs")
    return tmp_path / "outputs"


@pytest.fixture
def cli(output, capsys):
    """Run a command in this process, and return what it printed."""

    def call(*arguments, command=run, status=0):
        capsys.readouterr()
        assert command._main(list(arguments)) == status
        printed = capsys.readouterr()
        return printed.out + printed.err

    return call


@pytest.fixture
def ctrl_c_after():
    """The timer repeats, since Python drops an interrupt that lands in a hook of the collector."""
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, seconds, 2)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, before)
