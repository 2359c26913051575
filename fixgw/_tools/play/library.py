"""Finds scenarios: the user's files and folders, and those that are shipped."""

from pathlib import Path

from fixgw.testing._vocabulary import nearest

SHIPPED = Path(__file__).parent / "scenarios"

_SUFFIXES = (".yaml", ".yml")


class NotFound(Exception):
    pass


def shipped() -> dict[str, Path]:
    """They are keyed by name, such as bzx/opening-midpoint."""
    return {path.relative_to(SHIPPED).with_suffix("").as_posix(): path for path in _within(SHIPPED)}


def find_shipped(name: str) -> dict[str, Path]:
    """One scenario, a rulebook's, or `all`. A name with a suffix means a file, and never these."""
    wanted = name.strip().lower().replace("\\", "/")
    every = shipped()
    found = {n: path for n, path in every.items() if wanted in ("all", n, n.partition("/")[0])}
    if not found:
        hint = nearest(wanted, [*every, *(each.partition("/")[0] for each in every), "all"])
        remedy = hint if hint.startswith("did") else "`fixgw play --list` shows the shipped ones"
        raise NotFound(f"{name}: there is no such file, folder or shipped scenario; {remedy}")
    return found


def find(name: str) -> dict[str, Path]:
    """The keys are labels. A file or folder comes before a shipped scenario of the same name."""
    path = Path(name)
    try:
        if name and path.is_dir():
            if found := _within(path):
                return {str(each): each for each in found}
            raise NotFound(f"{name}: this folder has no .yaml or .yml file")
        if name and path.exists():
            return {name: path}
    except OSError as error:
        raise NotFound(f"{name}: {error.strerror}") from None
    return find_shipped(name)


def _within(folder: Path) -> list[Path]:
    """Hidden files and folders are an editor's or a tool's."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in _SUFFIXES
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and not path.is_dir()
    )
