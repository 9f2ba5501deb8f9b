"""A short digest of what a value holds. It tells two lambdas or two plain objects apart."""

import copyreg
import hashlib
import io
import pickle
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType


class _ByContent(pickle.Pickler):
    """Neither a line number nor an address goes into what it writes."""

    def reducer_override(self, item: object) -> tuple[type, tuple[list[object]]]:
        content: list[object]
        if isinstance(item, FunctionType):
            content = [item.__code__, item.__defaults__, item.__kwdefaults__, item.__closure__]
        elif isinstance(item, CodeType):
            content = [item.co_code, item.co_consts, item.co_names]
        elif isinstance(item, CellType):
            content = [item.cell_contents]
        elif isinstance(item, ModuleType) or (isinstance(item, type) and item is not tuple):
            content = [item.__name__]
        elif _is_picklable(item):
            return NotImplemented
        else:
            content = [type(item).__name__]
        return tuple, (content,)


def _is_picklable(item: object) -> bool:
    """The item itself, whatever it holds. A lock is not."""
    if item is tuple or type(item) in copyreg.dispatch_table:
        return True
    try:
        item.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:
        return False
    return True


def content_digest(value: object) -> str:
    written = io.BytesIO()
    pickler = _ByContent(written, protocol=4)
    pickler.fast = True  # Without its memo, which goes by addresses.
    with suppress(Exception):  # It may contain itself. Such values are then not told apart.
        pickler.dump(value)
    return hashlib.sha256(written.getvalue()).hexdigest()[:6]
