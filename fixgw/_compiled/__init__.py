"""The order path, compiled by mypyc. The same source also runs as it is, at half the speed.

Only a process of our own switches to it. Compiled classes check types and cannot be subclassed or
patched, so a program that imports `fixgw_core` gets the plain modules.
"""

from .library import wanted
from .loader import activate, is_active

__all__ = ["activate", "is_active", "wanted"]
