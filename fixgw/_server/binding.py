"""Loads QuickFIX's binding without its 6,000 typed field classes, a sixth of a start.

We pass it text and never use them. They come last in its module, after it has imported itself.
"""

import builtins
import sys
from contextlib import suppress
from importlib.util import find_spec, module_from_spec
from typing import Any

_NAME = "quickfix"


class _Enough(Exception):
    pass


def load_without_fields() -> None:
    """Only for a process of our own, in which nobody else will want them."""
    spec = None if _NAME in sys.modules else find_spec(_NAME)
    if spec is None or spec.loader is None:
        return
    module = module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
    with suppress(_Enough):
        spec.loader.exec_module(module)
    sys.modules[_NAME] = module


def _import(name: str, *more: Any) -> Any:
    if name == _NAME:
        raise _Enough
    return __import__(name, *more)
