"""The way from the terminal to the MLflow UI."""

import json
import os
import socket
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._experiments.store.views import report_page, save_view, saved_views, table_page
from oas._plan.job import digest

HOST = "127.0.0.1"
FIRST_PORT = 5000
_LATEST = 5


def is_free(port: int) -> bool:
    with socket.socket() as probe:
        # macOS lets a port be bound on loopback while AirPlay listens on all addresses.
        probe.settimeout(1)
        if probe.connect_ex((HOST, port)) == 0:
            return False
    try:
        socket.create_server((HOST, port)).close()
    except OSError:
        return False
    return True


def free_port() -> int:
    return next(filter(is_free, range(FIRST_PORT, FIRST_PORT + 100)), FIRST_PORT)


def marker(store: Store) -> Path:
    """The file with the process and address of the store's UI. Stores can share a folder."""
    location = store.location
    return location.home / f".ui-{digest(str(location.file or location.shown_uri))[:12]}"


def running_address(store: Store) -> str | None:
    """The address of the store's UI, if that is running. A tracking server has its own."""
    if store.location.is_server:
        return store.location.shown_uri.rstrip("/")
    with suppress(OSError, ValueError, TypeError, psutil.Error):
        pid, began, address = json.loads(marker(store).read_text("utf-8"))
        if psutil.Process(pid).create_time() == began:
            return address
    return None


def address_at(port: int) -> str:
    """The address of a UI that is started in this environment."""
    return f"http://{HOST}:{port}{os.environ.get('MLFLOW_STATIC_PREFIX', '')}"


def print_links(
    store: Store, sweep: str, runs: Sequence[Stored], report: Stored | None = None
) -> None:
    save_view(store, sweep, runs)
    running = running_address(store)
    root = running or address_at(free_port())
    lines = [f"{root}/{table_page(store, sweep)}"]
    if report:
        lines = [f"{root}/{report_page(store, report)}", f"or its table of runs: {lines[0]}"]
    if not running:
        lines = [store.location.command("oas.ui"), f"then open {lines[0]}", *lines[1:]]
    print("Browse: " + "\n  ".join(lines))


def latest_links(store: Store, root: str) -> str:
    sweeps: dict[str, list[Stored]] = {}
    for run in store.all(every_experiment=False):
        for name in run.sweeps:
            sweeps[name] = [*sweeps.pop(name, []), run]
    known = saved_views(store)
    for name in (name for name in list(sweeps)[-_LATEST:] if name not in known):
        save_view(store, name, sweeps[name], made=sweeps[name][-1].started)
    views = {name: rank for rank, name in enumerate(saved_views(store))}
    lines = []
    for name in sorted(sweeps, key=lambda name: views.get(name, -1))[-_LATEST:]:
        runs = [run for run in sweeps[name] if run.kind != "report"]
        rules = ", ".join(dict.fromkeys(run.rule for run in runs))[:60]
        lines += [f"{name}: {len(runs)} results of {rules}", f"  {root}/{table_page(store, name)}"]
        reports = [run for run in sweeps[name] if run.kind == "report"]
        lines += [f"  its report: {root}/{report_page(store, run)}" for run in reports[-1:]]
    return "\n".join(lines) or f"No sweep is in the experiment {store.location.experiment}: {root}"
