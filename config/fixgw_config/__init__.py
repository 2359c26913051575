"""Reads and checks a fixgw config: a TOML file, a preset's name, or the same data as a dict."""

from ._loader import ConfigError, load, presets
from ._schema import Config

__all__ = ["Config", "ConfigError", "load", "presets"]
