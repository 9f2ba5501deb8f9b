"""A real scheduler, with workers that cannot see the user's files and outlive the commands."""

import subprocess
import sys

import pytest

import oas
from tests.commands import finish, free_port, is_listening, start, stop_tree, wait_until

pytestmark = pytest.mark.slow


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.members = []
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.keys = ["executor=dask", f"executor.address={self.address}"]
        self.scheduler = self._start("scheduler", "--port", str(port))
        wait_until(lambda: is_listening(port))

    def add_worker(self, threads):
        return self._start("worker", self.address, "--nthreads", str(threads), "--no-nanny")

    def _start(self, *arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *loopback]
        self.members.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.members[-1]


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    for member in cluster.members:
        stop_tree(member)


def test_it_waits_for_a_worker_and_computes_there_even_on_one_thread(cluster, output):
    (output.parent / "f.py").write_text(
        "import os\nf = lambda x: len(open(f'by-{os.getpid()}', 'w').name) * 0"
    )
    problem = ["problem=python", "problem.function=f.py:f", "n=4", "budget=1"]
    command = start(*problem, *cluster.keys)
    assert "no workers yet" in command.stderr.readline()
    worker = cluster.add_worker(threads=1)
    finish(command)
    assert (cluster.folder / f"by-{worker.pid}").exists()


def test_a_scheduler_that_goes_away_is_one_message(cluster, output):
    command = start("n=50", *cluster.keys)
    command.stderr.readline()
    cluster.scheduler.terminate()
    assert "error: executor: the Dask cluster failed" in finish(command, status=2)[1]


MINE = """
import threading
lock = threading.Lock()

def f(x):
    from parts import helper
    with lock:
        return {value} + helper.VALUE

def choose(step):
    with lock:
        return {choice}
"""


def test_a_worker_runs_each_edit(cluster, output):
    cluster.add_worker(threads=2)
    (output.parent / "parts").mkdir()
    keys = ["problem=python", "problem.function=mine.f", "switch=python", "runs=4", "n=8"]
    keys += ["switch.selector=mine.choose", "budget=9", "lambdas.ga=3", *cluster.keys]
    for value, helper, choice in [(1, 10, 0), (2, 10, 1), (2, 20, 1)]:
        (output.parent / "mine.py").write_text(MINE.format(value=value, choice=choice))
        (output.parent / "parts" / "helper.py").write_text(f"VALUE = {helper}")
        finish(start(*keys))
    assert oas.load().best_fitness_mean.tolist() == [11, 12, 22]
    runs = sorted(output.glob("artifacts/*/artifacts/runs.csv"), key=lambda f: f.stat().st_mtime)
    assert [file.read_text().splitlines()[1].split(",")[1] for file in runs] == ["9", "7", "7"]


COUNTING = """
import time

class Counting:
    calls = 0

    def __call__(self, step):
        time.sleep(1e-5)  # It lets the other thread in.
        Counting.calls += 1
        return Counting.calls // 7 % 2
"""


def test_threads_do_not_share_a_selectors_class(cluster, cli, output):
    cluster.add_worker(threads=2)
    (output.parent / "counting.py").write_text(COUNTING)
    keys = ["switch=python", "switch.selector=counting.py:Counting", "n=60", "runs=32"]
    cli(*keys, "jobs=1")
    cli(*keys, *cluster.keys)
    assert len(oas.load()) == 1  # Equal results are stored once.


SLOW = """
import os, time

def f(x):
    # On a worker, wait at the first call until the test has killed one.
    while os.path.exists("hold"):
        open(f"busy-{os.getpid()}", "w").close()
        time.sleep(0.05)
    return x.sum()
"""


def test_dask_survives_a_killed_worker_and_equals_local_results(cluster, cli, output):
    (output.parent / "slow.py").write_text(SLOW)
    (output.parent / "f.cnf").write_text("p cnf 3 2\n1 -2 0\n2 3 0\n")
    (cluster.folder / "hold").touch()
    victim = cluster.add_worker(threads=1)
    sweeps = [
        ["problem=python", "problem.function=slow.py:f", "n=40", "budget=500", "runs=16"],
        ["problem=maxsat", "problem.path=f.cnf", "budget=50"],
        ["n=2^15", "engine=levels,exact", "-m"],
    ]
    process = start(*sweeps[0], *cluster.keys)
    wait_until((cluster.folder / f"busy-{victim.pid}").exists)
    cluster.add_worker(threads=1)
    victim.kill()
    (cluster.folder / "hold").unlink()
    finish(process)
    for sweep in sweeps[1:]:
        cli(*sweep, *cluster.keys)

    def files():
        paths = {row.name: output / "artifacts" / row.run_id for row in oas.load().itertuples()}
        return {
            name: [f.read_bytes() for f in sorted(path.rglob("*.csv"))]
            for name, path in paths.items()
        }

    from_dask = files()
    for sweep in sweeps:
        cli("fresh=true", *sweep)
    assert len(from_dask) == 4
    assert files() == from_dask


def test_dask_starts_its_own_cluster(output):
    finish(start("executor=dask", "jobs=2", "n=500"))
    assert oas.load().evaluations_mean[0] == oas.simulate("kfail", 500).evaluations.mean()
