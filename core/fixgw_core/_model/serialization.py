"""Records to and from the data that JSON can hold."""

from copy import deepcopy
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

_hints = cache(get_type_hints)


def serialize(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if is_dataclass(value):
        return {field.name: serialize(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, list | tuple):
        return [serialize(item) for item in value]
    if isinstance(value, dict):
        return {key: serialize(item) for key, item in value.items()}
    return value


def deserialize(kind: Any, data: Any) -> Any:
    """A field that the data lacks takes its default, so a record can gain fields."""
    if data is None or kind is Any:
        return deepcopy(data)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        choices = [argument for argument in arguments if argument is not NoneType]
        return deserialize(choices[0], data) if len(choices) == 1 else data
    if origin in (list, tuple):
        return origin(deserialize(arguments[0], item) for item in data)
    if origin is dict:
        return {key: deserialize(arguments[1], item) for key, item in data.items()}
    if isinstance(kind, type) and is_dataclass(kind):
        hints = _hints(kind)
        return kind(**{name: deserialize(hints[name], item) for name, item in data.items()})
    return kind(data)
