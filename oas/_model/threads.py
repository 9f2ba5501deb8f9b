"""Linear algebra on one thread: more would change its last digits, and slow small matrices."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, which must be loaded to be found.
from threadpoolctl import ThreadpoolController


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def on_one_thread() -> AbstractContextManager[object]:
    return _libraries().limit(limits=1)
