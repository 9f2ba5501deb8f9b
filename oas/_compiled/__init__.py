"""What compiled code is built from: decorators, random streams and calls by address."""

from collections.abc import Callable

WHEN_COMPILING: list[Callable[[], object]] = []
"""Each is called once, when numba first finds something missing from its cache."""
