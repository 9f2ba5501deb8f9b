"""MaxSAT on a DIMACS CNF file."""

from pathlib import Path

from oas._errors import OasError
from oas._problems.clauses import satisfied_clauses
from oas._problems.dimacs import read_cnf
from oas._problems.problem import Problem


def build(n: int | None, path: str, optimum: float | None = None) -> Problem:
    file = Path(path).expanduser()
    variables, literals = read_cnf(file)
    if n not in (None, variables):
        raise OasError(f"n: {path} sets n = {variables}, so leave out n={n}")
    return satisfied_clauses("maxsat", variables, literals, optimum, {"path": str(file.resolve())})
