"""Finds a config, reads it, and says where it is wrong."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from . import _toml
from ._files import decode_text
from ._instrument_list import BadList, read_rows
from ._problems import Place, describe, dotted, line_of
from ._schema import Config
from ._values import folded, suggestion

_PRESETS = files(__package__) / "presets"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_SHOWN = 20


class ConfigError(Exception):
    """Its text gives the file, the place and the mend, a line for each problem."""


def presets() -> list[str]:
    return sorted(file.name[:-5] for file in _PRESETS.iterdir() if file.name.endswith(".toml"))


def preset_text(name: str) -> str:
    if name.strip().lower() not in presets():
        raise ConfigError(f"there is no preset '{name}'; {suggestion(name, presets())}")
    return (_PRESETS / f"{name.strip().lower()}.toml").read_text("utf-8")


def load(source: str | Path | Mapping[str, Any] = "sandbox") -> Config:
    """A file comes before a preset of the same name."""
    if isinstance(source, Mapping):
        return validate(dict(source), "config", "", Path())
    name, path = str(source), Path(str(source))
    if name.strip().lower() in presets() and not path.is_file():
        text = preset_text(name)
    else:
        hint = "`fixgw init` writes a config" if path.suffix else suggestion(path.name, presets())
        text = _read(path, f"there is no such file or preset; {hint}")
    try:
        data = _toml.parse(text)
    except _toml.BadToml as error:
        raise ConfigError(f"{name}: {error}") from None
    return validate(data, name, text, path.parent)


def validate(data: dict[str, Any], name: str, text: str, folder: Path) -> Config:
    """`text` is for finding a problem's line, and `folder` is where relative paths start."""
    data, origins = _with_listed(data, folder)
    try:
        return Config.model_validate(data, context={"folder": folder})
    except ValidationError as invalid:
        lines = []
        for place, sentence in map(describe, invalid.errors()):
            if origin := origins.get(tuple(place[:2])):
                lines.append(f"{origin}: {dotted(place[2:])}: {sentence}")
            else:
                line = line_of(text, place)
                lines.append(f"{name}{f':{line}' if line else ''}: {dotted(place)}: {sentence}")
        more = [f"and {len(lines) - _MOST_SHOWN} more"] if len(lines) > _MOST_SHOWN else []
        raise ConfigError("\n".join(lines[:_MOST_SHOWN] + more)) from None


def _with_listed(data: dict[str, Any], folder: Path) -> tuple[dict[str, Any], dict[Place, str]]:
    """Adds the rows of `instruments_csv` to the instruments, and says where each came from."""
    file = _get(_get(data, "market"), "instruments_csv")
    key = next((key for key in data if folded(key) == "instruments"), "instruments")
    tables = data.get(key, [])
    if not isinstance(file, str) or not file.strip() or not isinstance(tables, list | tuple):
        return data, {}
    path = folder / Path(file.strip()).expanduser()
    try:
        rows = read_rows(_read(path, "there is no such file; `instruments_csv` names it"))
    except BadList as error:
        raise ConfigError(f"{path}:{error.line}: {error.text}") from None
    lines = enumerate((line for line, _ in rows), len(tables))
    origins: dict[Place, str] = {("instruments", n): f"{path}:{line}" for n, line in lines}
    return data | {key: [*tables, *(row for _, row in rows)]}, origins


def _get(table: object, key: str) -> object:
    pairs = table.items() if isinstance(table, dict) else ()
    return next((value for name, value in pairs if folded(name) == key), None)


def _read(path: Path, missing: str) -> str:
    try:
        data = path.read_bytes()
        if data.startswith(_WORKBOOKS):
            raise ConfigError(f"{path}: this is a workbook, and not text; save it as CSV")
        return decode_text(data)
    except FileNotFoundError:
        raise ConfigError(f"{path}: {missing}") from None
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path}: this is broken {error.encoding}; save it as UTF-8") from None
    except ValueError as error:
        raise ConfigError(f"{path!r}: {error}") from None
