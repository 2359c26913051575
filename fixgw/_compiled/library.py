"""What is compiled, and the name of the result, which changes whenever the source does."""

import os
from hashlib import blake2b
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

HERE = Path(__file__).parent
MODULES = (HERE / "modules.txt").read_text().split()
# Exact: the build leans on how mypyc lays out its C.
TOOLS = ["mypy==2.5.0", "setuptools>=70"]

# Compiled code relies on the types of what it imports, so that counts too. These it never imports.
_ABOVE = frozenset({"_cli", "_tools", "control", "testing"})
_NO_SOURCE = frozenset({"__pycache__", "static", "presets"})


def wanted() -> bool:
    return os.environ.get("FIXGW_COMPILED") != "0"


def packages() -> dict[str, Path]:
    """In a checkout, two of them have a folder of their own."""
    root = HERE.parents[1]
    found = {"fixgw": HERE.parent}
    for name, folder in (("fixgw_core", "core"), ("fixgw_config", "config")):
        found[name] = root / name if (root / name).is_dir() else root / folder / name
    return found


def source(module: str) -> Path:
    package, *inner = module.split(".")
    return packages()[package].joinpath(*inner).with_suffix(".py")


def group() -> str:
    digest = blake2b(" ".join(MODULES).encode(), digest_size=8)
    for package in packages().values():
        for folder, inner, files in os.walk(package):
            inner[:] = sorted(set(inner) - _ABOVE - _NO_SOURCE)
            # Not an editor's lock or backup.
            for name in sorted(n for n in files if n.endswith(".py") and n[:-3].isidentifier()):
                digest.update(name.encode() + Path(folder, name).read_bytes())
    return f"_fixgw_{digest.hexdigest()}"


def file_name(group: str) -> str:
    return f"{group}__mypyc{EXTENSION_SUFFIXES[0]}"
