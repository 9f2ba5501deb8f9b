"""A user's function of a bit string, by import path."""

from oas._errors import OasError
from oas._problems.generators import holdings
from oas._problems.problem import Problem, content_digest
from oas._problems.user_code import user_code


def build(
    n: int,
    function: str,
    maximize: bool = True,
    optimum: float | None = None,
    version: str | None = None,
) -> Problem:
    code = user_code("problem.function", function)
    if not callable(loaded := code.load()):
        raise OasError(f"problem.function: {function} is not a function")
    # Format 1 replayed such generators in each batch. Its results must not be reused.
    noise = " reseeded" * bool(holdings(loaded).generators)
    return Problem(
        "python",
        n,
        optimum,
        make_function=code.load,
        has_state=True,
        maximize=maximize,
        params={"function": function} | ({} if version is None else {"version": version}),
        fingerprint=f"{function} {version} {code.digest}{noise}",
        content=content_digest(f"{code.name} {version} {code.digest}".encode()),
        # A function can read files or other modules. Only its author knows that it is as before.
        reusable=version is not None,
    )
