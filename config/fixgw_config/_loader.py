"""Finds a config, reads it, and says where it is wrong."""

import codecs
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ._problems import describe, dotted, line_of
from ._schema import Config
from ._values import suggestion

_PRESETS = files(__package__) / "presets"


class ConfigError(Exception):
    """Its text gives the file, the place and the mend, a line for each problem."""


def presets() -> list[str]:
    return sorted(
        p.name.removesuffix(".toml") for p in _PRESETS.iterdir() if p.name[-5:] == ".toml"
    )


def preset_text(name: str) -> str:
    if name not in presets():
        raise ConfigError(f"there is no preset '{name}'; {suggestion(name, presets())}")
    return (_PRESETS / f"{name}.toml").read_text("utf-8")


def load(source: str | Path | Mapping[str, Any] = "sandbox") -> Config:
    """A file comes before a preset of the same name."""
    if isinstance(source, Mapping):
        return _validate(dict(source), "config", "")
    name = str(source)
    is_preset = name in presets() and not Path(name).is_file()
    text = preset_text(name) if is_preset else _read(Path(name))
    try:
        data = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{name}: this is not valid TOML: {error}") from None
    return _validate(data, name, text)


def _read(path: Path) -> str:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        hint = "`fixgw init` writes a config" if path.suffix else suggestion(path.name, presets())
        raise ConfigError(f"{path}: there is no such file or preset; {hint}") from None
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{path}:{line}: this is not UTF-8; save the file as UTF-8") from None


def _validate(data: dict[str, Any], name: str, text: str) -> Config:
    try:
        return Config.model_validate(data)
    except ValidationError as invalid:
        lines = []
        for place, sentence in map(describe, invalid.errors()):
            line = line_of(text, place)
            lines.append(f"{name}{f':{line}' if line else ''}: {dotted(place)}: {sentence}")
        raise ConfigError("\n".join(lines)) from None
