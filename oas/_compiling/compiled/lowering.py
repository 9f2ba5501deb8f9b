"""How numba reads and writes a `State` and its arrays. Each of them is one pointer."""

import hashlib
import operator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from oas._compiling.compiled.checking import DATA, INDEX, IS_CHECKED, LENGTH, NAME, fault_word
from oas._compiling.compiled.fields import Field, Kind, declared_field, given
from oas._compiling.compiled.state import State, size_of

# numba publishes no types for its compiler.
NumbaType = Any
Context = Any

_WORD = ir.IntType(64)
_VERSION = f"{IS_CHECKED} {hashlib.sha256(Path(__file__).read_bytes()).hexdigest()}"
"""This digest is part of each type's name, and so of the key that compiled code is cached under."""


class _Slot(NamedTuple):
    offset: int
    type: NumbaType
    is_constant: bool


class StateType(types.Type):
    def __init__(self, name: str, size: int, slots: dict[str, _Slot]) -> None:
        self.size = size
        self.slots = slots
        digest = hashlib.sha256(f"{_VERSION} {size} {slots}".encode()).hexdigest()[:8]
        super().__init__(f"{name}_{digest}")


class ArrayType(types.CPointer):
    def __init__(self, entry: NumbaType, is_writable: bool) -> None:
        super().__init__(entry)
        self.is_writable = is_writable
        self.name = f"{'array' if is_writable else 'given array'} of {entry}"

    @property
    def key(self) -> object:
        return self.dtype, self.is_writable


register_model(StateType)(models.OpaqueModel)
register_model(ArrayType)(models.OpaqueModel)


@cache
def _state_type(kind: type[State]) -> StateType:
    slots = {}
    for name, field in kind._declared.items():
        is_constant = field.is_given or field.kind is not Kind.NUMBER
        slots[name] = _Slot(getattr(kind, field.slot).offset, _field_type(field), is_constant)
    return StateType(kind.__name__, size_of(kind), slots)


def _field_type(field: Field) -> NumbaType:
    if isinstance(field.holds, np.dtype):
        held: NumbaType = numba.from_dtype(field.holds)
    else:
        held = _state_type(field.holds)
    return ArrayType(held, not field.is_given) if field.kind is Kind.ARRAY else held


def numba_type(annotation: object) -> NumbaType:
    """The type of an argument annotated like a field. Arrays of numbers are writable."""
    field = declared_field("a function", "argument", annotation, given())
    if field.kind is Kind.ARRAY and isinstance(field.holds, np.dtype):
        return ArrayType(numba.from_dtype(field.holds), is_writable=True)
    return _field_type(field)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StateType

    def generic_resolve(self, state: StateType, name: str) -> NumbaType:  # type: ignore[override]
        return state.slots[name].type if name in state.slots else None


def _at(builder: ir.IRBuilder, base: ir.Value, offset: ir.Value, held: ir.Type) -> ir.Value:
    return builder.bitcast(builder.gep(base, [offset], inbounds=True), held.as_pointer())


@lower_getattr_generic(StateType)
def _read_field(
    context: Context, builder: ir.IRBuilder, state: StateType, base: ir.Value, name: str
) -> ir.Value:
    slot = state.slots[name]
    model = context.data_model_manager[slot.type]
    value = builder.load(_at(builder, base, _WORD(slot.offset), model.get_data_type()))
    if slot.is_constant:  # Else each write to a string would make the processor read it again.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return model.from_data(builder, value)


@lower_setattr_generic(StateType)
def _write_field(
    context: Context, builder: ir.IRBuilder, signature: Any, values: list[ir.Value], name: str
) -> None:
    state, source = signature.args
    slot = state.slots[name]
    if slot.is_constant:
        raise TypingError(f"{state}.{name} cannot be assigned to")
    model = context.data_model_manager[slot.type]
    value = model.as_data(builder, context.cast(builder, values[1], source, slot.type))
    builder.store(value, _at(builder, values[0], _WORD(slot.offset), value.type))


def _label_word(builder: ir.IRBuilder, label: ir.Value, word: int) -> ir.Value:
    return builder.load(_at(builder, label, _WORD(8 * word), _WORD))


def data_of(builder: ir.IRBuilder, handle: ir.Value) -> ir.Value:
    """The address of an array's first byte."""
    if IS_CHECKED:
        return builder.inttoptr(_label_word(builder, handle, DATA), cgutils.voidptr_t)
    return handle


def _check_index(context: Context, builder: ir.IRBuilder, label: ir.Value, index: ir.Value) -> None:
    length = _label_word(builder, label, LENGTH)
    with builder.if_then(builder.icmp_unsigned(">=", index, length), likely=False):
        builder.store(index, fault_word(builder, INDEX))
        builder.store(length, fault_word(builder, LENGTH))
        builder.store(_label_word(builder, label, NAME), fault_word(builder, NAME))
        context.call_conv.return_user_exc(builder, IndexError, ())


def _entry(
    context: Context, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]
) -> ir.Value:
    """The address of the entry that a call of `getitem` or `setitem` means."""
    entry = signature.args[0].dtype
    index = context.cast(builder, values[1], signature.args[1], types.int64)
    if IS_CHECKED:
        _check_index(context, builder, values[0], index)
    data = data_of(builder, values[0])
    if isinstance(entry, StateType | types.Record):
        offset = builder.mul(index, _WORD(entry.size))
        return builder.bitcast(builder.gep(data, [offset]), context.get_value_type(entry))
    entries = builder.bitcast(data, context.get_data_type(entry).as_pointer())
    return builder.gep(entries, [index])


@lower_builtin(operator.getitem, ArrayType, types.Integer)
def _read_entry(
    context: Context, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]
) -> ir.Value:
    entry = signature.args[0].dtype
    address = _entry(context, builder, signature, values)
    if isinstance(entry, StateType | types.Record):
        return address
    return context.data_model_manager[entry].from_data(builder, builder.load(address))


@lower_builtin(operator.setitem, ArrayType, types.Integer, types.Any)
def _write_entry(
    context: Context, builder: ir.IRBuilder, signature: Any, values: list[ir.Value]
) -> None:
    kind, _, source = signature.args
    if not kind.is_writable:
        raise TypingError(f"a {kind} cannot be written to")
    value = context.cast(builder, values[2], source, kind.dtype)
    value = context.data_model_manager[kind.dtype].as_data(builder, value)
    builder.store(value, _entry(context, builder, signature, values))
