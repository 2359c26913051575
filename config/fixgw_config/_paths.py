"""Files that a config names."""

from pathlib import Path

# What TOML and YAML make of these escapes.
_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})
BACKSLASH_HINT = "a backslash in double quotes is an escape; put the text in single quotes"


def as_typed(text: str) -> str | None:
    """The text with its backslashes back, if escapes have taken them."""
    typed = text.translate(_ESCAPES)
    return None if typed == text else typed


def locate(name: str, folder: Path) -> Path:
    """A relative path starts at `folder`. A path that was written on Windows works elsewhere."""
    try:
        forms = [
            folder / Path(form).expanduser()
            for form in (name.strip(), name.strip().replace("\\", "/"))
        ]
        if path := next(filter(Path.exists, forms), None):
            return path
    except RuntimeError:
        raise ValueError(f"{name!r} starts at the home of a user who does not exist") from None
    except OSError:
        # Opening it gives the cause.
        pass
    if typed := as_typed(name):
        raise ValueError(f"there is no file \"{typed}\": {BACKSLASH_HINT}, as in '{typed}'")
    return forms[0]
