"""Hatchling's build hook: it compiles the order path, once for each version of the source.

If that fails, the installation goes on, and fixgw runs from its plain source.
"""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_KEPT = 8


# Its type parameters differ from one release to the next.
class Compile(BuildHookInterface):  # type: ignore[type-arg]
    def dependencies(self) -> list[str]:
        library = self._library()
        return library.TOOLS if library.wanted() and not self._ready() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = self._library()
        if not library.wanted():
            return
        try:
            built = self._ready() or self._build()
            if version == "editable":
                _place(built, library.HERE, library.file_name("*"), kept=1)
                return
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"fixgw: the order path could not be compiled ({error})", file=sys.stderr)
            return
        build_data["force_include"][str(built)] = f"fixgw/_compiled/{built.name}"
        build_data.update(pure_python=False, infer_tag=True)

    def _ready(self) -> Path | None:
        library = self._library()
        name = library.file_name(library.group())
        return next(filter(_loads, (library.HERE / name, _cache() / name)), None)

    def _build(self) -> Path:
        # It has to last until the wheel is written.
        self._scratch = TemporaryDirectory(prefix="fixgw-")
        command = [sys.executable, "-m", "fixgw._compiled.build", self._scratch.name]
        subprocess.run(command, cwd=self.root, check=True)
        (built,) = Path(self._scratch.name).iterdir()
        with suppress(OSError):
            _place(built, _cache(), "*.so", kept=_KEPT)
        return built

    def _library(self) -> Any:
        if self.root not in sys.path:
            sys.path.insert(0, self.root)
        return import_module("fixgw._compiled.library")


def _cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fixgw", "compiled")


def _loads(path: Path) -> bool:
    """In another process, which a damaged library can crash."""
    command = [sys.executable, "-I", "-c", f"import ctypes; ctypes.PyDLL({str(path)!r})"]
    return os.access(path, os.R_OK) and not subprocess.run(command, capture_output=True).returncode


def _place(built: Path, folder: Path, others: str, kept: int) -> None:
    """Whole or not at all, since an exchange may be starting. Only the newest few stay."""
    folder.mkdir(parents=True, exist_ok=True)
    Path(shutil.copy(built, folder / f"draft-{os.getpid()}")).replace(folder / built.name)
    for old in sorted(folder.glob(others), key=lambda path: path.stat().st_mtime)[:-kept]:
        if old.name != built.name:
            old.unlink(missing_ok=True)
