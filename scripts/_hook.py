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


# Its type parameters differ from one release to the next.
class Compile(BuildHookInterface):  # type: ignore[type-arg]
    def dependencies(self) -> list[str]:
        library = self._library()
        return library.TOOLS if library.wanted() and not self._cached().exists() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library, cached = self._library(), self._cached()
        if not library.wanted():
            return
        try:
            self._fill(cached)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"fixgw: the order path could not be compiled ({error})", file=sys.stderr)
            return
        if version == "editable":
            draft = shutil.copy(cached, library.HERE / f"{os.getpid()}.so")
            Path(draft).replace(library.HERE / cached.name)
            for stale in library.HERE.glob(library.file_name("*")):
                if stale.name != cached.name:
                    stale.unlink()
        else:
            build_data["force_include"][str(cached)] = f"fixgw/_compiled/{cached.name}"
            build_data.update(pure_python=False, infer_tag=True)

    def _fill(self, cached: Path) -> None:
        folder = cached.parent
        if not cached.exists():
            folder.mkdir(parents=True, exist_ok=True)
            command = [sys.executable, "-m", "fixgw._compiled.build", str(folder)]
            subprocess.run(command, cwd=self.root, check=True)
        cached.touch()
        for old in sorted(folder.glob("*.so"), key=lambda path: path.stat().st_mtime)[:-_KEPT]:
            old.unlink(missing_ok=True)

    def _cached(self) -> Path:
        library = self._library()
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return Path(cache, "fixgw", "compiled", library.file_name(library.group()))

    def _library(self) -> Any:
        if self.root not in sys.path:
            sys.path.insert(0, self.root)
        return import_module("fixgw._compiled.library")
