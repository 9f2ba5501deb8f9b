"""Memory that Python and compiled code share, declared by name, type and length.

    class Descent(State):
        failures: int
        order: Positions = array("n")

Both sides then write `descent.order[i]`. All starts at 0. A state keeps alive whatever it points
to, so compiled code, which owns nothing, is safe for as long as Python holds the outermost one.
"""

import ctypes
import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, cast

import numpy as np

from oas._compiling.compiled.checking import handle_of
from oas._compiling.compiled.fields import (
    Declaration,
    DeclarationError,
    Field,
    Kind,
    Origin,
    Sizes,
    array,
    declared_field,
    given,
    shared,
)
from oas._compiling.compiled.memory import Address

__all__ = ["Addressed", "Constants", "Rows", "Shared", "State", "array", "given", "shared"]

Shared = dict[type["State"], "State"]
"""The one state of each class that is declared as `shared()`."""

_WHOLE = (int, np.integer)

if TYPE_CHECKING:
    _Structure = object  # To a type checker, a real one would have every attribute.
    _StructureType = type
else:
    _Structure = ctypes.Structure
    _StructureType = type(ctypes.Structure)


class Addressed(Protocol):
    """What a field of the type `Address` is given: a state, a compiled function or a callback."""

    @property
    def address(self) -> Address: ...


def _reader(name: str) -> property:
    """Python may change what an array holds, but not put another in its place."""
    return property(lambda state: state._held[name])


def _annotations_in(body: Mapping[str, object]) -> Mapping[str, object]:
    """Of a class that is being made. From Python 3.14 on, its body has a function for them."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format, get_annotate_from_class_namespace

        annotate = get_annotate_from_class_namespace(body)
        if annotate:
            return annotate(Format.VALUE)
    return cast(Mapping[str, object], body.get("__annotations__", {}))


class _Declaring(_StructureType):
    """A metaclass that turns the annotations of a class into the fields of a C structure."""

    def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> "_Declaring":
        is_constant = getattr(bases[0], "_is_constant", False)
        usual = Declaration(Origin.GIVEN if is_constant else Origin.OWN)
        own = []
        for key, annotation in _annotations_in(body).items():
            if key.startswith("_"):
                continue
            if hasattr(bases[0], key):
                raise DeclarationError(f"{name}.{key}: that name is taken in {bases[0].__name__}")
            own.append(declared_field(name, key, annotation, body.pop(key, usual)))
        for key, value in body.items():
            if isinstance(value, Declaration):
                raise DeclarationError(f"{name}.{key}: needs a type")
        for field in own:
            if field.kind is not Kind.NUMBER:
                body[field.name] = _reader(field.name)
        body["_fields_"] = [(f.slot, np.ctypeslib.as_ctypes_type(f.slot_type)) for f in own]
        body["_declared"] = getattr(bases[0], "_declared", {}) | {f.name: f for f in own}
        return super().__new__(cls, name, bases, body)


class State(_Structure, metaclass=_Declaring):
    _declared: ClassVar[dict[str, Field]]
    _is_constant: ClassVar[bool] = False
    _is_empty_between_turns: ClassVar[bool] = False

    def __init__(
        self, sizes: Sizes | None = None, sharing: Shared | None = None, /, **values: object
    ) -> None:
        """`values` are for what is given, and for numbers that start elsewhere than at 0.

        Lengths are formulas in `sizes` and in the whole numbers among the values. A given number
        without a value is looked up in `sizes` too. The states within get the same sizes.
        """
        _refuse_unknown(type(self), values)
        counts = {name: int(v) for name, v in values.items() if isinstance(v, _WHOLE)}
        sizes = {**(sizes or {}), **counts}
        sharing = {} if sharing is None else sharing
        self._held: dict[str, object] = {}
        self._handles: list[object] = []
        for name, field in self._declared.items():
            if field.is_given and field.kind is Kind.NUMBER and name in sizes:
                self._put(field, sizes[name], sizes)
            elif name in values:
                self._put(field, values[name], sizes)
            elif field.kind is Kind.ADDRESS:
                self._put(field, None, sizes)
            elif field.is_given:
                raise DeclarationError(f"{field.label}: must be given")
            elif field.kind is not Kind.NUMBER:
                self._put(field, _allocated(field, sizes, sharing), sizes)

    def _put(self, field: Field, value: object, sizes: Sizes) -> None:
        if field.kind is Kind.NUMBER:
            setattr(self, field.slot, field.require_numbers(value))
        else:
            self._held[field.name], address = _pointed_to(field, value, sizes, self._handles)
            setattr(self, field.slot, address)

    @property
    def address(self) -> Address:
        return ctypes.addressof(self)  # type: ignore[arg-type]


class Constants(State):
    """A state all of whose fields are given."""

    _is_constant = True


class Rows:
    """An array of constants of one class, which is filled in by columns."""

    def __init__(self, kind: type[Constants], count: int) -> None:
        self.kind = kind
        fields = kind._declared.values()
        columns = {
            "names": [field.name for field in fields],
            "formats": [field.slot_type for field in fields],
            "offsets": [getattr(kind, field.slot).offset for field in fields],
            "itemsize": size_of(kind),
        }
        self._rows: np.ndarray = np.zeros(count, np.dtype(columns))  # type: ignore[call-overload]
        self._handle = handle_of(self._rows, f"the array of {kind.__name__}")
        self._handles: list[object] = []
        self.held: list[object] = []
        for field in fields:
            if field.kind is Kind.ARRAY:
                self.fill(slice(None), {field.name: np.empty(0, field.holds)})

    def fill(self, where: int | slice | np.ndarray, values: Mapping[str, object]) -> None:
        """A number may be an array, with one for each of these rows."""
        _refuse_unknown(self.kind, values)
        for name, value in values.items():
            field = self.kind._declared[name]
            if field.kind is Kind.NUMBER:
                self._rows[name][where] = field.require_numbers(value)
            else:
                held, self._rows[name][where] = _pointed_to(field, value, {}, self._handles)
                self.held.append(held)

    @property
    def address(self) -> Address:
        return self._handle.ctypes.data


def size_of(kind: type[State]) -> int:
    """In bytes, without what it points to."""
    return ctypes.sizeof(kind)  # type: ignore[arg-type]


def _refuse_unknown(kind: type[State], values: Mapping[str, object]) -> None:
    for name in values:
        if name not in kind._declared:
            raise DeclarationError(f"{kind.__name__}.{name}: is not declared")


def _allocated(field: Field, sizes: Sizes, sharing: Shared) -> object:
    if field.kind is Kind.ARRAY:
        return np.zeros(field.length_at(sizes), field.holds)
    if field.declaration.origin is Origin.OWN:
        return field.holds(sizes, sharing)
    if field.holds not in sharing:
        sharing[field.holds] = field.holds(sizes, sharing)
    return sharing[field.holds]


def _pointed_to(
    field: Field, value: Any, sizes: Sizes, handles: list[object]
) -> tuple[object, Address]:
    """What a field holds for this value, and its address. `handles` keeps the way there alive."""
    if field.kind is Kind.ADDRESS:
        if value is not None and not hasattr(value, "address"):
            raise DeclarationError(f"{field.label}: must be given something that has an address")
        return value, 0 if value is None else value.address
    if isinstance(field.holds, np.dtype):
        values = field.require_array(value, sizes)
        handle = handle_of(values, field.label)
        handles.append(handle)
        return values, handle.ctypes.data
    kind = value.kind if isinstance(value, Rows) else type(value)
    if kind is not field.holds or isinstance(value, Rows) != (field.kind is Kind.ARRAY):
        raise DeclarationError(f"{field.label}: must hold {field.holds.__name__}, not {value!r}")
    return value, value.address


def changing_parts(*roots: object, in_a_turn: bool = False) -> Iterator[tuple[Field, np.ndarray]]:
    """The bytes of each number and array that is not given, in these states and all they hold."""
    pending = list(roots)
    seen = set()
    for holder in pending:
        if id(holder) in seen:
            continue
        seen.add(id(holder))
        if isinstance(holder, Rows):
            pending += holder.held
        elif isinstance(holder, State):
            pending += holder._held.values()
            if in_a_turn or not holder._is_empty_between_turns:
                yield from _own_parts(holder)


def _own_parts(state: State) -> Iterator[tuple[Field, np.ndarray]]:
    c_bytes = ctypes.c_uint8 * size_of(type(state))
    structure = np.frombuffer(memoryview(c_bytes.from_address(state.address)), np.uint8)
    for field in state._declared.values():
        if field.is_given:
            continue
        if field.kind is Kind.NUMBER:
            slot = getattr(type(state), field.slot)
            yield field, structure[slot.offset : slot.offset + slot.size]
        elif field.kind is Kind.ARRAY:
            yield field, getattr(state, field.name).view(np.uint8)
