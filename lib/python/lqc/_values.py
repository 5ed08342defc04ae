"""The rarer conversions, for the extension. One that gives None does not apply to that value."""
from __future__ import annotations

import collections
import enum
import functools
import keyword
import numbers
import operator
import os
import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import Any, Generic, TypeVar

import numpy

_T = TypeVar("_T")


class Ref(Generic[_T]):
    """An `inout` parameter whose value Python cannot change in place, such as a number. Assign to `value`."""
    __module__ = "lqc"
    __slots__ = ("value",)

    def __init__(self, value: _T) -> None:
        self.value = value

    def __repr__(self) -> str:
        return f"Ref({self.value!r})"


class _Misfit(Exception):
    """Its text follows "expected `T`, found"."""


def describe(value: object) -> str:
    if value is None:
        return "None"
    if isinstance(value, numpy.ndarray):
        return f"a {value.ndim}-dimensional array of {value.dtype}"
    return _printable(f"the {type(value).__name__} {reprlib.repr(value)}")


def describe_misfit(expected: str, error: Exception) -> str:
    if isinstance(error, _Misfit):
        return _printable(f"expected `{expected}`, found {error}")
    return _printable(f"it cannot become a `{expected}`: {type(error).__name__}: {error}")


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def encoded(text: str) -> bytes:
    """The library refuses what is not UTF-8, and does so on every rank."""
    return text.encode(errors="surrogatepass")


def settings_of(pairs: Iterable[tuple[str, object]]) -> list[tuple[bytes, bytes | None]]:
    """Options or params, as the command line would have them."""
    def text_of(value: object) -> bytes | None:
        if isinstance(value, os.PathLike):
            return os.fsencode(value)
        if isinstance(value, str):
            return encoded(value)
        number = plain_number(value)
        return repr(number).lower().encode() if isinstance(number, (int, float)) else None

    return [(encoded(name), text_of(value)) for name, value in pairs]


def plain_number(value: Any) -> bool | int | float | complex | None:
    if isinstance(value, numpy.ndarray):
        return plain_number(value[()]) if value.ndim == 0 and value.dtype.kind in "biufc" else None
    if isinstance(value, (bool, numpy.bool_)):
        return bool(value)
    if hasattr(type(value), "__index__"):
        return int(operator.index(value))
    if isinstance(value, numbers.Real):
        return float(value)
    return complex(value) if isinstance(value, numbers.Complex) else None


def as_numbers(value: Any, dtype: numpy.dtype[Any], dimensions: int) -> Any:
    """An array of `dtype`. Integers that might not fit it come in 64 bits, for the library to check."""
    if isinstance(value, (bytes, bytearray)):
        value = memoryview(value)
    if not hasattr(value, "__array__") and not _has_buffer(value) and dimensions <= 1:
        return None
    if hasattr(value, "mask") and numpy.ma.is_masked(value):  # type: ignore[no-untyped-call]
        raise _Misfit("an array with masked elements")
    if isinstance(value, (list, tuple)) and _is_ragged(value):
        raise _Misfit("rows of different lengths")
    array = numpy.asarray(value)
    kinds = {"b": "b", "i": "iu", "u": "iu", "f": "iuf", "c": "iufc"}[dtype.kind]
    if array.ndim == 1 and array.dtype.kind == "O" and dimensions <= 1:
        return None
    if array.ndim == 0 or (array.dtype.kind not in kinds and array.size > 0):
        raise _Misfit(describe(value if array.ndim == 0 else array))
    if dtype.kind in "iu" and array.size > 0 and not numpy.can_cast(array.dtype, dtype):
        dtype = numpy.dtype(numpy.uint64 if array.dtype.kind == "u" else numpy.int64)
    return array.astype(dtype, copy=False)


def _has_buffer(value: Any) -> bool:
    try:
        memoryview(value).release()
    except TypeError:
        return False
    return True


def _is_ragged(rows: list[Any] | tuple[Any, ...]) -> bool:
    return len({len(row) for row in rows if isinstance(row, (list, tuple))}) > 1


def items_of(value: object) -> tuple[Any, ...] | None:
    """A set is refused, because its order may differ from rank to rank."""
    has_no_order = isinstance(value, Set) and not isinstance(value, (type({}.keys()), type({}.items())))
    if has_no_order or isinstance(value, (str, bytes, Mapping)) or not isinstance(value, Iterable):
        return None
    return tuple(value)


def entries_of(value: object) -> tuple[tuple[Any, Any], ...] | None:
    return tuple((key, item) for key, item in value.items()) if isinstance(value, Mapping) else None


def variant_of(value: object) -> tuple[str, tuple[Any, ...]] | None:
    if isinstance(value, enum.Enum):
        return value.name, ()
    if isinstance(value, str):
        return value, ()
    if isinstance(value, (tuple, list)) and value and isinstance(value[0], str):
        return value[0], tuple(value[1:])
    return None


@functools.cache
def struct_class(name: str, fields: tuple[str, ...]) -> Any:
    """A named tuple that can be pickled, although no module has it."""
    names = [f"{field}_" if keyword.iskeyword(field) else field for field in fields]
    make: Any = collections.namedtuple
    made = make("Struct", names, rename=True, module="lqc")
    made.__name__ = made.__qualname__ = name.partition("<")[0]
    made.__reduce__ = lambda self: (_make_struct, (name, fields, tuple(self)))
    made._declared = fields
    return made


def _make_struct(name: str, fields: tuple[str, ...], values: tuple[Any, ...]) -> Any:
    return struct_class(name, fields)(*values)


def fields_of(value: Any, struct: Any) -> tuple[Any, ...] | None:
    """From a list by position, from a dict by key, and from anything else by attribute."""
    if isinstance(value, list):
        return tuple(value)
    spellings = list(zip(struct._declared, struct._fields))
    if isinstance(value, Mapping):
        unknown = [key for key in value if key not in struct._declared and key not in struct._fields]
        if unknown:
            raise _Misfit(f"a {type(value).__name__} with the unknown key {reprlib.repr(unknown[0])}")
        given = value
    else:
        given = {name: getattr(value, name) for pair in spellings for name in pair if hasattr(value, name)}
        if not given:
            return None
    for declared, name in spellings:
        if declared not in given and name not in given:
            raise _Misfit(f"a {type(value).__name__} with no `{declared}`")
    return tuple(given[declared] if declared in given else given[name] for declared, name in spellings)
