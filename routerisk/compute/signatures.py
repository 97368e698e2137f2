"""The types of a compiled function's arguments are written in JSON's terms here, and read back."""

from pkgutil import resolve_name
from typing import Any

from numba import types

_READ_ONLY = "read-only"


def encode_type(kind: Any) -> object:
    """Return a number's or an array's type as a text, and a named tuple's as a list of its class and its fields."""
    if isinstance(kind, types.Array):
        access = "writable" if kind.mutable else _READ_ONLY
        return f"{kind.dtype} {kind.ndim} {kind.layout} {access}"
    if isinstance(kind, types.BaseNamedTuple):
        python_class = kind.instance_class
        return [f"{python_class.__module__}.{python_class.__qualname__}", *map(encode_type, kind.types)]
    return str(kind)


def decode_type(encoded: object) -> Any:
    """Return the type that `encode_type` wrote."""
    if isinstance(encoded, list):
        class_name, *fields = encoded
        return types.BaseTuple.from_types([decode_type(field) for field in fields], resolve_name(class_name))
    name, *of_array = str(encoded).split()
    number = types.boolean if name == "bool" else vars(types)[name]
    if not of_array:
        return number
    dimensions, layout, access = of_array
    return types.Array(number, int(dimensions), layout, readonly=access == _READ_ONLY)
