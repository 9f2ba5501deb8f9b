"""Copies of a user's function or class, with all the data that it uses."""

import io
import pickle
import uuid
from collections.abc import Callable, Collection, Sequence
from types import ModuleType

import cloudpickle

from oas._user.incremental import Incremental


def packed(value: object, modules: Sequence[ModuleType]) -> bytes | None:
    """What it uses of these modules is packed with it. None if that cannot be done."""
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        content = _dumps(value)
        unpacked(content, absent=[module.__name__ for module in modules])
    except Exception:  # It holds a lock, an open file or an lru_cache, say.
        return None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return content


def _dumps(value: object) -> bytes:
    file = io.BytesIO()
    pickler = _WithOwnGlobals if isinstance(value, Incremental) else cloudpickle.Pickler
    pickler(file).dump(value)
    return file.getvalue()


class _WithOwnGlobals(cloudpickle.Pickler):
    """numba gives all copies in a process one compiled function, which reads the first's globals.

    The functions of an incremental problem must read those that their own `setup` has set.
    """

    def reducer_override(self, value: object) -> object:
        from numba.core.registry import CPUDispatcher

        if isinstance(value, CPUDispatcher):
            return _new_dispatcher, (value._reduce_states(),)  # type: ignore[attr-defined]
        return super().reducer_override(value)


def _new_dispatcher(state: dict[str, object]) -> object:
    from numba.core.registry import CPUDispatcher

    return CPUDispatcher._rebuild(**state | {"uuid": uuid.uuid4().hex})  # type: ignore[attr-defined]


def unpacked(content: bytes, absent: Collection[str] = ()) -> object:
    """A new copy. It fails if it would import one of the `absent` modules."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> object:
            if module in absent:
                raise pickle.UnpicklingError(module)
            found = super().find_class(module, name)
            if name == "_make_skeleton_class":
                return _always_new(found)
            return found

    return Unpickler(io.BytesIO(content)).load()


def _always_new(make_class: Callable[..., type]) -> Callable[..., type]:
    """cloudpickle gives all copies in a process one class, and with it the class's state."""

    def make_new_class(*arguments: object) -> type:
        *definition, _tracking_id, extra = arguments
        return make_class(*definition, None, extra)

    return make_new_class
