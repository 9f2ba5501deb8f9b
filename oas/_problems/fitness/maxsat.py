"""MaxSAT on a DIMACS CNF or WCNF file. The fitness is the weight of the satisfied clauses."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from oas._errors import OasError
from oas._input.numbers import require_whole
from oas._problems.fitness._files import FileKind
from oas._problems.fitness._problem import Problem, content_digest
from oas._problems.fitness._sat.clauses import satisfied_clauses
from oas._problems.fitness._sat.dimacs import HARD, begins_clauses, read_clauses

FILES = FileKind(r".+\.(w?cnf|dimacs)", ".cnf, .wcnf or .dimacs file", begins_clauses, "formula")


def _outcomes(total: int, hard_weight: int, fitness: np.ndarray) -> dict[str, np.ndarray]:
    """The cost is the weight of the falsified soft clauses, and counts if the hard ones hold."""
    broken, cost = np.divmod(total - fitness.astype(np.int64), hard_weight)
    return {"feasible": broken == 0, "cost": np.ma.masked_where(broken > 0, cost)}


def build(
    n: int | None, path: str, optimum: float | None = None, cost: int | None = None
) -> Problem:
    file = Path(path).expanduser()
    clauses = read_clauses(file)
    if n not in (None, clauses.variables):
        raise OasError(f"n: {path} sets n = {clauses.variables}, so leave out n={n}")
    weights = clauses.weights
    outcomes = None
    total = soft = int(np.count_nonzero(clauses.literals == 0))
    if weights is not None:
        soft = int(weights[weights != HARD].sum())
        hard = int(np.count_nonzero(weights == HARD))
        if (total := soft + hard * (soft + 1)) > 2**53:
            raise OasError(
                f"{path}: as each of its {hard} hard clauses outweighs all soft ones, the weights "
                "add up to over 2^53, which is past exact arithmetic"
            )
        weights = np.where(weights == HARD, soft + 1, weights)
        outcomes = partial(_outcomes, total, soft + 1)
    if cost is not None:
        if optimum is not None:
            raise OasError("problem.cost: says the same as problem.optimum; give one of them")
        optimum = total - require_whole("problem.cost", cost, 0, soft)
    params = {"path": str(file.resolve())}
    problem = satisfied_clauses(
        "maxsat", clauses.variables, clauses.literals, optimum, params, weights
    )
    content = content_digest(problem.data_bytes + problem.fingerprint.encode())
    return replace(problem, content=content, outcomes=outcomes)
