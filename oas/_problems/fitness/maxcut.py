"""MaxCut on a graph file. The fitness is the weight of the edges between the ones and the zeros."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oas._errors import OasError, warn
from oas._problems.fitness._edge_list import Graph, begins_a_graph, read_graph
from oas._problems.fitness._files import FileKind
from oas._problems.fitness._problem import Problem
from oas._problems.fitness._quadratic.form import Cut

# The libraries' own files are called G1, g05_60.0, t2g10_5555 and the like.
FILES = FileKind(
    r"(?!readme|licen[cs]e|copying|makefile)([^.]+|.+\.(txt|mc|rud|rudy|gset|edges|\d[\d_]*))",
    "graph file; name them by a glob",
    begins_a_graph,
    "graph",
)


def build(n: int | None, path: str, optimum: float | None = None) -> Problem:
    file = Path(path).expanduser()
    graph = read_graph(file)
    if n not in (None, graph.vertices):
        raise OasError(f"n: {path} sets n = {graph.vertices}, so leave out n={n}")
    total = np.abs(graph.weights).sum()
    if not np.isfinite(total) or (total > 2**53 and not np.any(graph.weights % 1)):
        raise OasError(f"{path}: the weights add up to over 2^53, which is past exact arithmetic")
    problem = _cut(graph, path).problem("maxcut", optimum)
    return replace(problem, params={"path": str(file.resolve())}, content=problem.fingerprint[:8])


def _cut(graph: Graph, path: str) -> Cut:
    is_loop = graph.ends[:, 0] == graph.ends[:, 1]
    if is_loop.any():
        warn(
            f"{path}: its self loops ({is_loop.sum()}) are dropped, as no cut holds one. If it is "
            "a QUBO, these are its diagonal and the cut means nothing: put its entries into a "
            "matrix for oas.quadratic, as under Graphs in docs/reference/problems.md"
        )
    first, second = graph.ends[~is_loop].T
    return Cut(graph.vertices, first, second, graph.weights[~is_loop])
