"""Gives our compiled dataclasses back two things that they have in the source.

mypyc reduces a field's type to its outer class, and the store needs the whole of it. A compiled
class also cannot be made empty and then filled in, which is how `copy` would make it.
"""

import ast
import sys
from dataclasses import fields
from functools import cache
from typing import Any

from . import library


def complete_imported() -> None:
    """It looks at every module, because one compiled module imports another without a loader."""
    for name in sys.modules.keys() & library.MODULES:
        for record in list(vars(sys.modules[name]).values()):
            if isinstance(record, type) and record.__module__ == name:
                _complete(record)


@cache
def _complete(record: Any) -> None:
    if "__dataclass_fields__" in vars(record):
        record.__annotations__ = _field_types(record.__module__)[record.__name__]
        record.__reduce__ = _reduce


def _reduce(record: Any) -> tuple[type, tuple[object, ...]]:
    return type(record), tuple([getattr(record, field.name) for field in fields(record)])


@cache
def _field_types(module: str) -> dict[str, dict[str, str]]:
    """By class and field, as the source has them."""
    tree = ast.parse(library.source(module).read_bytes())
    return {
        node.name: {
            ast.unparse(field.target): ast.unparse(field.annotation)
            for field in node.body
            if isinstance(field, ast.AnnAssign)
        }
        for node in tree.body
        if isinstance(node, ast.ClassDef)
    }
