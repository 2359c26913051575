"""Finds a config, reads it, and says where it is wrong."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from . import _toml
from ._files import decode_text
from ._instrument_list import BadList, read_list
from ._paths import locate
from ._problems import Lines, Place, describe, dotted, most_telling
from ._schema import Config
from ._values import folded, suggestion

_PRESETS = files(__package__) / "presets"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_SHOWN = 20
_LIST_KEY: Place = ("market", "instruments_csv")


class ConfigError(Exception):
    """Its text gives the file, the place and the mend, a line for each problem."""


class _NoList(Exception):
    pass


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
    try:
        data, origins, notes = _with_listed(data, folder)
    except _NoList as error:
        problems, origins = [(_LIST_KEY, str(error))], {}
    else:
        try:
            config = Config.model_validate(data, context={"folder": folder})
        except ValidationError as invalid:
            problems = list(map(describe, invalid.errors(include_url=False)))
        else:
            config._notes = (*notes, *config._notes)
            return config
    lines, shown = Lines(text), []
    for place, sentence in most_telling(problems, _MOST_SHOWN):
        if origin := origins.get(tuple(place[:2])):
            shown.append(f"{origin}: {dotted(place[2:])}: {sentence}")
        else:
            line = lines.of(place)
            shown.append(f"{name}{f':{line}' if line else ''}: {dotted(place)}: {sentence}")
    more = [f"and {len(problems) - _MOST_SHOWN} more"] if len(problems) > _MOST_SHOWN else []
    raise ConfigError("\n".join(shown + more))


def _with_listed(
    data: dict[str, Any], folder: Path
) -> tuple[dict[str, Any], dict[Place, str], list[str]]:
    """Adds the rows of `instruments_csv` to the instruments, with their origins and its notes."""
    file = _get(_get(data, "market"), "instruments_csv")
    key = next((key for key in data if folded(key) == "instruments"), "instruments")
    tables = data.get(key, [])
    if not isinstance(file, str) or not file.strip() or not isinstance(tables, list | tuple):
        return data, {}, []
    try:
        path = locate(file, folder)
    except ValueError as error:
        raise _NoList(error) from None
    try:
        found = read_list(_read(path, "there is no such file; `instruments_csv` names it"))
    except BadList as error:
        raise ConfigError(f"{path}:{error.line}: {error.text}") from None
    lines = enumerate((line for line, _ in found.rows), len(tables))
    origins: dict[Place, str] = {("instruments", n): f"{path}:{line}" for n, line in lines}
    notes = [f"{path}: {note}" for note in found.notes()]
    return data | {key: [*tables, *(row for _, row in found.rows)]}, origins, notes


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
