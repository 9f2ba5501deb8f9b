"""What a line in the declaration of a `State` means, and whether a value fits it."""

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache, partial
from typing import Annotated, Any, get_args, get_origin

import numpy as np

from oas._compiling.compiled.memory import NUMBERS, Address
from oas._errors import OasError
from oas._input.formula import whole

Sizes = Mapping[str, int]
"""The numbers that lengths are formulas in, such as n."""


class DeclarationError(TypeError):
    """A fault in oas's own code. It names the class and the field."""


class Kind(Enum):
    NUMBER = auto()
    ADDRESS = auto()
    ARRAY = auto()
    STATE = auto()


class Origin(Enum):
    OWN = auto()
    GIVEN = auto()
    SHARED = auto()


@dataclass(frozen=True)
class Declaration:
    origin: Origin = Origin.OWN
    length: str | None = None
    is_wiped: bool = True


# These three stand where a default would, so to a type checker they must fit any field.


def array(length: str, is_wiped: bool = True) -> Any:
    """An array of the state's own. A large one that is written before it is read needs no wipe."""
    return Declaration(Origin.OWN, length, is_wiped)


def given(length: str | None = None) -> Any:
    """Python supplies it, and compiled code cannot change it."""
    return Declaration(Origin.GIVEN, length)


def shared() -> Any:
    """A state of which a run has one, whichever algorithms declare it."""
    return Declaration(Origin.SHARED)


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    """With its class, for messages."""
    kind: Kind
    holds: Any
    """A number's dtype, a state's class, or either of them for the entries of an array."""
    declaration: Declaration

    @cached_property
    def is_given(self) -> bool:
        return self.declaration.origin is Origin.GIVEN

    @cached_property
    def slot(self) -> str:
        """The field's name in the C structure."""
        return self.name if self.kind is Kind.NUMBER else f"_at_{self.name}"

    @cached_property
    def slot_type(self) -> np.dtype:
        return self.holds if self.kind is Kind.NUMBER else np.dtype(np.int64)

    def length_at(self, sizes: Sizes) -> int:
        try:
            return _length(str(self.declaration.length), tuple(sizes.items()))
        except OasError as error:
            raise DeclarationError(f"{self.label}: its {error}") from None

    def require_array(self, value: object, sizes: Sizes) -> np.ndarray:
        if not isinstance(value, np.ndarray) or value.dtype != self.holds:
            found = getattr(value, "dtype", type(value).__name__)
            raise DeclarationError(f"{self.label}: must be an array of {self.holds}, not {found}")
        if self.declaration.length and value.size != self.length_at(sizes):
            raise DeclarationError(
                f"{self.label}: must have {self.declaration.length} = {self.length_at(sizes)} "
                f"entries, not {value.size}"
            )
        return value.ravel()

    def require_numbers(self, value: object) -> object:
        """One, or an array of them."""
        if NUMBERS.get(type(value)) is self.holds.type:
            return value
        numbers = np.asarray(value)
        fits = numbers.dtype.kind in "biuf"
        if fits and self.holds.kind != "f":
            with np.errstate(invalid="ignore"):
                fits = bool(np.all(numbers.astype(self.holds) == numbers))
        if not fits:
            raise DeclarationError(f"{self.label}: must be of the type {self.holds}, not {value!r}")
        return numbers.astype(self.holds) if numbers.ndim else numbers.astype(self.holds).item()


@lru_cache(maxsize=4096)
def _length(formula: str, sizes: tuple[tuple[str, int], ...]) -> int:
    return whole("length", formula, {name: partial(int, size) for name, size in sizes}, 0)


def is_state(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, ctypes.Structure)


def declared_field(owner: str, name: str, annotation: object, declaration: object) -> Field:
    label = f"{owner}.{name}"
    if not isinstance(declaration, Declaration):
        raise DeclarationError(f"{label}: starts at 0, so it cannot have a default")
    kind, holds = _meaning(label, annotation)
    if kind is Kind.ADDRESS:
        declaration = Declaration(Origin.GIVEN, declaration.length)
    if kind is not Kind.ARRAY and declaration.length:
        raise DeclarationError(f"{label}: is no array, so it has no length")
    if kind is not Kind.STATE and declaration.origin is Origin.SHARED:
        raise DeclarationError(f"{label}: is no State, so it cannot be shared")
    if kind is Kind.ARRAY and declaration.origin is Origin.OWN:
        if is_state(holds):
            raise DeclarationError(f"{label}: is an array of states, so it must be given()")
        if not declaration.length:
            raise DeclarationError(f'{label}: needs a length, such as array("n"), or given()')
    return Field(name, label, kind, holds, declaration)


def _meaning(label: str, annotation: object) -> tuple[Kind, object]:
    if annotation == Address:
        return Kind.ADDRESS, np.dtype(np.int64)
    if annotation in NUMBERS:
        return Kind.NUMBER, np.dtype(NUMBERS[annotation])
    if is_state(annotation):
        return Kind.STATE, annotation
    if get_origin(annotation) is Annotated:
        entry = get_args(annotation)[1]
        return Kind.ARRAY, entry if is_state(entry) else np.dtype(entry)
    raise DeclarationError(
        f"{label}: must be an int, a float, a bool, a State, or an array such as Doubles, not "
        f"{annotation}"
    )
