"""The `fixgw` command. Each command imports what it needs, so the light ones start quickly."""

from .main import main

__all__ = ["main"]
