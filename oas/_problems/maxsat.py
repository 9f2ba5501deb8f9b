"""MaxSAT on a DIMACS CNF file."""

from dataclasses import replace
from pathlib import Path

from oas._errors import OasError
from oas._problems.clauses import satisfied_clauses
from oas._problems.dimacs import read_cnf
from oas._problems.problem import Problem, content_digest


def build(n: int | None, path: str, optimum: float | None = None) -> Problem:
    file = Path(path).expanduser()
    variables, literals = read_cnf(file)
    if n not in (None, variables):
        raise OasError(f"n: {path} sets n = {variables}, so leave out n={n}")
    params = {"path": str(file.resolve())}
    problem = satisfied_clauses("maxsat", variables, literals, optimum, params)
    return replace(problem, content=content_digest(problem.data.tobytes()))
