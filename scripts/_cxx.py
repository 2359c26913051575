"""Stands in for the C++ compiler while pip builds QuickFIX, to make that build parallel.

setuptools compiles one file at a time. So each compile only writes its command where the object
file belongs, and the link step runs them all at once. Going through pip, rather than around it,
leaves the wheel in pip's cache for every other environment on the machine.
"""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The SWIG wrapper is 6 MB of glue, of which a message touches a few functions. Optimising it
# would take most of the build.
WRAPPER = "QuickfixPython"


def defer(command: list[str]) -> None:
    target = Path(command[command.index("-o") + 1])
    level = "-O0" if target.stem == WRAPPER else "-O2"
    target.write_text(json.dumps([*command, level, "-g0", "-w", "-fvisibility-inlines-hidden"]))


def link(command: list[str]) -> int:
    objects = [word for word in command if word.endswith(".o")]
    wrapper = [word for word in objects if Path(word).stem == WRAPPER]
    longest_first = wrapper + [word for word in objects if word not in wrapper]
    compiles = [json.loads(Path(word).read_text()) for word in longest_first]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        if any(pool.map(subprocess.call, compiles)):
            return 1
    # The linker keeps the first copy of each inline function, so the unoptimised ones go last.
    return subprocess.call([word for word in command if word not in wrapper] + wrapper)


def main() -> int:
    command = shlex.split(os.environ["FIXGW_CXX"]) + sys.argv[1:]
    if "-c" in command:
        defer(command)
        return 0
    return link(command)


if __name__ == "__main__":
    sys.exit(main())
