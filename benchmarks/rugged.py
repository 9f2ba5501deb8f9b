"""Annealing and `anytime` beside their peers. OAS_GRAPHS may name a glob of graph files."""

import glob
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import oas
from benchmarks.measure import Ratio, process
from oas._problems.fitness._edge_list import Graph, read_graph

_PEER_SWEEPS = 10_000
_RUNS = 20


def write_graph(path: Path, n: int, edges: int, weights: tuple[int, ...] = (1,)) -> Path:
    """Random, and with repeated edges left in."""
    rng = np.random.default_rng(n + edges)
    first = rng.integers(n, size=edges)
    second = (first + rng.integers(1, n, size=edges)) % n
    table = np.column_stack([first + 1, second + 1, rng.choice(weights, edges)])
    np.savetxt(path, table, "%d", header=f"{n} {edges}", comments="")
    return path


def _graph_files(folder: Path) -> list[Path]:
    if "OAS_GRAPHS" in os.environ:
        return [*map(Path, sorted(glob.glob(os.environ["OAS_GRAPHS"])))]  # noqa: PTH207
    return [
        write_graph(folder / "dense", 800, 19_000),
        write_graph(folder / "sparse", 2000, 6000),
        write_graph(folder / "signed", 1000, 5000, (-1, 1)),
    ]


def _peer(graph: Graph) -> tuple[np.ndarray, float]:
    """Its cuts, and its CPU seconds for each."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    couplings = (*graph.ends.T, graph.weights)
    model = dimod.BQM.from_numpy_vectors(np.zeros(graph.vertices), couplings, 0, "SPIN")
    began = time.process_time()
    found = SimulatedAnnealingSampler().sample(
        model, num_reads=_RUNS, num_sweeps=_PEER_SWEEPS, seed=1
    )
    return (graph.weights.sum() - found.record.energy) / 2, (time.process_time() - began) / _RUNS


def _ours(file: Path, n: int, sweeps: int, runs: int = _RUNS) -> tuple[np.ndarray, float]:
    """Its cuts, and its CPU seconds for each, which include reading the file."""
    problem = {"name": "maxcut", "path": str(file)}
    rule = [oas.Stage("anneal", sweeps=sweeps)]
    began = time.process_time()
    found = oas.simulate(rule, n, problem=problem, budget=(sweeps + 20) * n, runs=runs)
    return found.best_fitness.to_numpy(), (time.process_time() - began) / runs


def annealing() -> Iterator[Ratio]:
    """Ours gets the sweeps that fit into a little under half of the peer's time."""
    with tempfile.TemporaryDirectory() as folder:
        for file in _graph_files(Path(folder)):
            graph = read_graph(file)
            _ours(file, graph.vertices, 10, 1)
            their_cuts, their_time = _peer(graph)
            _, trial_time = _ours(file, graph.vertices, 2000)
            sweeps = int(2000 * 0.4 * their_time / trial_time)
            cuts, seconds = _ours(file, graph.vertices, sweeps)
            detail = f"{seconds * 1e3:.0f} ms for {sweeps:,} sweeps, {their_time * 1e3:.0f} ms"
            yield Ratio(f"{file.name}: anneal ÷ dwave, CPU time", seconds / their_time, detail, 0.5)
            detail = ", ".join(
                f"{c.mean():.1f} ± {c.std(ddof=1) / _RUNS**0.5:.1f}" for c in (cuts, their_cuts)
            )
            ratio = cuts.mean() / their_cuts.mean()
            yield Ratio(f"{file.name}: anneal ÷ dwave, mean cut", ratio, detail, at_least=1)


def graphs() -> Iterator[Ratio]:
    """Whole commands on graphs of degree 6, with 20 sweeps."""
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        for n in (99, 100, 10**5, 10**6):  # The first one compiles.
            file = write_graph(Path(folder, f"g{n}"), n, 3 * n)
            keys = ["problem=maxcut", f"problem.path={file}", "algorithm=anneal", "runs=1"]
            measured.append(process(Path(folder), "oas.run", *keys, "budget=20*n"))
    _, (_, bare), (small_time, small), (large_time, large) = measured
    detail = f"{large_time:.0f} s, {small_time:.0f} s"
    yield Ratio("10^6 ÷ 10^5 vertices, time", large_time / small_time, detail, 10)
    detail = f"{large:.0f}, {small:.0f} MiB; {bare:.0f} MiB for 100 vertices"
    yield Ratio("10^6 ÷ 10^5 vertices, memory", large / small, detail, 10)
