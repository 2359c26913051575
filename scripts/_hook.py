"""Hatchling's build hook: it compiles the order path, once for each version of the source.

If that fails, the installation goes on, and fixgw runs from its plain source.
"""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_KEPT = 8


def _cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fixgw", "compiled")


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
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"fixgw: the order path could not be compiled ({error})", file=sys.stderr)
            return
        assert built
        if version == "editable":
            draft = shutil.copy(built, library.HERE / f"{os.getpid()}.so")
            Path(draft).replace(library.HERE / built.name)
            for stale in library.HERE.glob(library.file_name("*")):
                if stale.name != built.name:
                    stale.unlink()
        else:
            build_data["force_include"][str(built)] = f"fixgw/_compiled/{built.name}"
            build_data.update(pure_python=False, infer_tag=True)

    def _ready(self) -> Path | None:
        library = self._library()
        name = library.file_name(library.group())
        return next((at / name for at in (library.HERE, _cache()) if (at / name).exists()), None)

    def _build(self) -> Path | None:
        (cache := _cache()).mkdir(parents=True, exist_ok=True)
        command = [sys.executable, "-m", "fixgw._compiled.build", str(cache)]
        subprocess.run(command, cwd=self.root, check=True)
        for old in sorted(cache.glob("*.so"), key=lambda path: path.stat().st_mtime)[:-_KEPT]:
            old.unlink(missing_ok=True)
        return self._ready()

    def _library(self) -> Any:
        if self.root not in sys.path:
            sys.path.insert(0, self.root)
        return import_module("fixgw._compiled.library")
