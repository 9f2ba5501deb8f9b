"""Formulas such as `n/ln(n)^2`. They are parsed and walked, never executed."""

import ast
import decimal
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import lru_cache, partial, reduce
from typing import Any

from oas._errors import OasError
from oas._input.numbers import MAX_NUMBER, require_whole

Formula = int | float | str
Names = Mapping[str, Callable[..., Any]]
"""Variables and further functions. A variable is a function of nothing, called when needed."""

# Decimals keep n - 1 exact at n = 2^400, and trap 9^9^9 before computing it.
_ARITHMETIC = decimal.Context(prec=170, Emax=160, rounding=decimal.ROUND_HALF_UP)
_WITHOUT_NOISE = decimal.Context(prec=160)
_OPERATORS: dict[type, Callable[..., Decimal]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


@lru_cache(maxsize=4096)
def _ln(x: Decimal) -> Decimal:
    if x <= 0:
        raise decimal.InvalidOperation
    return x.ln()


def _to_whole(x: Decimal, rounding: str) -> Decimal:
    # log2(8) must not fall a last digit short of 3.
    return _WITHOUT_NOISE.plus(x).to_integral_value(rounding)


_FUNCTIONS: dict[str, Callable[..., Decimal]] = {
    "ln": _ln,
    "log2": lambda x: _ln(x) / _ln(Decimal(2)),
    "logp": lambda x: max(Decimal(1), _ln(max(x, Decimal(1)))),
    "sqrt": lambda x: x.sqrt(),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "floor": lambda x: _to_whole(x, decimal.ROUND_FLOOR),
    "ceil": lambda x: _to_whole(x, decimal.ROUND_CEILING),
    "e": lambda: Decimal(1).exp(),
}


class _NotAllowed(Exception):
    pass


_MALFORMED = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError, _NotAllowed)


@lru_cache(maxsize=4096)
def _parse(text: str) -> tuple[ast.expr, str]:
    # `lambda` is a keyword to Python's parser.
    source = re.sub(r"\blambda\b|λ", "lambda_ga", text.strip()).replace("^", "**")
    source = re.sub(r"(?<![\w.])0+(?=\d)", "", source)  # It refuses 0100, too.
    if len(source) > 1000 or "#" in source:
        raise SyntaxError
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(source, mode="eval").body, source


def _walk(node: ast.expr, source: str, names: Names, number: Callable[[Any], Any]) -> Any:
    walk = partial(_walk, source=source, names=names, number=number)
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return +number(ast.get_source_segment(source, node) or "")
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](walk(left), walk(right))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](walk(operand))
        case ast.Name(name) | ast.Call(ast.Name(name), keywords=[]) if name in names:
            return number(names[name](*map(walk, getattr(node, "args", []))))
    raise _NotAllowed


def uses(formula: object, name: str) -> bool:
    return isinstance(formula, str) and bool(re.search(rf"\b{name}\b", formula))


def on_levels(key: str, formula: str, values: Mapping[str, Any]) -> Any:
    """In doubles, for arrays of values. What is undefined comes out as NaN."""
    import numpy as np

    def double(value: Any) -> Any:
        # Older NumPy's `float64` warns of an array with one entry, and drops its shape.
        return np.asarray(value, float)[()]

    noise = 1 + 1e-14  # log2(8) must not fall a last digit short of 3.
    known: dict[str, Any] = {
        "ln": lambda x: np.log(x),
        "log2": lambda x: np.log2(x),
        "logp": lambda x: np.log(np.maximum(x, np.e)),
        "sqrt": lambda x: np.sqrt(x),
        "min": lambda *values: reduce(np.minimum, values),
        "max": lambda *values: reduce(np.maximum, values),
        "floor": lambda x: np.floor(np.maximum(x * noise, x / noise)),
        "ceil": lambda x: np.ceil(np.minimum(x * noise, x / noise)),
        "e": lambda: np.e,
    }
    known.update({name: partial(double, value) for name, value in values.items()})
    try:
        with np.errstate(all="ignore"):
            return _walk(*_parse(formula), known, double)
    except _MALFORMED:
        fault = f"is not a number or a formula of + - * / ^ ( ) {', '.join(known)}"
        raise OasError(f"{key}: {formula[:80]!r} {fault}") from None


def require_formula(
    key: str, formula: Formula, variables: Iterable[str], functions: Iterable[str] = ()
) -> None:
    """Before there are values: it must be well-formed, and use no other names than these."""
    known: dict[str, Callable[..., object]] = {
        name: partial(_like, function) for name, function in _FUNCTIONS.items()
    }
    known |= dict.fromkeys(variables, lambda: 1) | dict.fromkeys(functions, lambda argument: 1)
    try:
        _walk(*_parse(str(formula)), known, _anything)
    except _MALFORMED:
        names = re.findall(
            r"(?<![\w.])[^\W\d]\w*", re.sub(r"\blambda\b|λ", "lambda_ga", str(formula))
        )
        unknown = [name for name in names if name not in known]
        fault = f"is not a number or a formula of + - * / ^ ( ) {', '.join(_FUNCTIONS)}"
        if unknown:
            fault = f"has the unknown name {unknown[0]}; known are {', '.join(sorted(known))}"
        raise OasError(f"{key}: {str(formula)[:80]!r} {fault}") from None


def _like(function: Callable[..., Decimal], *arguments: object) -> Decimal:
    """It takes as many arguments as that function."""
    return function(*[Decimal(1)] * len(arguments))


def _anything(value: object) -> float:
    """No arithmetic fails on it."""
    return math.nan


def evaluate(key: str, formula: Formula, names: Names) -> Decimal:
    text = str(formula)
    known = {**_FUNCTIONS, **names}
    try:
        with decimal.localcontext(_ARITHMETIC):
            value = _walk(*_parse(text), known, Decimal)
        if value.is_finite():
            return value
        fault = "divides by zero"
    except _MALFORMED:
        fault = f"is not a number or a formula of + - * / ^ ( ) {', '.join(known)}"
    except ZeroDivisionError:
        fault = "divides by zero"
    except decimal.Overflow:
        fault = "is too large: values must stay below 10^160"
    except decimal.InvalidOperation:
        fault = "is undefined (0/0, or ln or sqrt out of range); logp(x) = max(1, ln x) is safe"
    at_n = f" at n = {names['n']()}" if "n" in names and "is not" not in fault else ""
    raise OasError(f"{key}: {text[:80]!r}{at_n} {fault}")


def whole(key: str, formula: Formula, names: Names, least: int, most: int = MAX_NUMBER) -> int:
    """A number must be whole as given. A formula is rounded, and one for a count is at least 1."""
    value = evaluate(key, formula, names)
    rounded = int(_to_whole(value, decimal.ROUND_HALF_UP))
    if not names or re.fullmatch(r"[-+\d.eE\s]*\d[.\s]*", str(formula)):
        return require_whole(
            key, rounded if _WITHOUT_NOISE.plus(value) == rounded else formula, least, most
        )
    try:
        return require_whole(key, max(rounded, 1) if least == 1 else rounded, least, most)
    except OasError as error:
        raise OasError(f"{error} (from {formula!r})") from None


def sizes(n: Formula | list[Formula]) -> list[int]:
    """A size, a doubling range `2^10..2^20`, or a list of these."""
    if isinstance(n, list):
        if not n:
            raise OasError("n: the list of sizes is empty")
        return [size for item in n for size in sizes(item)]
    first, dots, last = str(n).partition("..")
    low = whole("n", first, {}, 1)
    high = whole("n", last, {}, low) if dots else low
    return [low << doublings for doublings in range((high // low).bit_length())]
