"""Stands in for the C++ compiler while pip builds QuickFIX, to make that build quick.

setuptools compiles one file at a time. So each compile only writes its command where the object
file belongs, and the link step compiles the Python wrapper and the engine side by side. The sources
are not changed. Going through pip, rather than around it, leaves the wheel in pip's cache for every
other environment on the machine.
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
# QuickFIX then calls its own functions directly, which takes 2% off an order's round trip.
DIRECT = ["-fno-semantic-interposition", "-fno-plt"] if sys.platform == "linux" else []
LINK_DIRECT = ["-Wl,-Bsymbolic-functions"] if DIRECT else []


def defer(command: list[str]) -> None:
    target = Path(command[command.index("-o") + 1])
    level = "-O0" if target.stem == WRAPPER else "-O2"
    flags = [level, "-g0", "-w", "-fvisibility-inlines-hidden", *DIRECT]
    target.write_text(json.dumps([*command, *flags]))


def compile_engine(compiles: dict[str, list[str]]) -> list[str] | None:
    """As one unit, since every file would read the same 850 kB of fields. Gives the objects."""
    sources = [Path(command[command.index("-c") + 1]).resolve() for command in compiles.values()]
    first, command = next(iter(compiles.items()))
    unit = Path(first).with_name("engine.cpp")
    unit.write_text("".join(f'#include "{source}"\n' for source in sorted(sources)))
    together = [*command]
    together[command.index("-c") + 1] = str(unit)
    if subprocess.call(together) == 0:
        return [first]
    print("The engine does not compile as one unit here, so each file is compiled alone.")
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        return None if any(pool.map(subprocess.call, compiles.values())) else list(compiles)


def link(command: list[str]) -> int:
    compiles = {word: json.loads(Path(word).read_text()) for word in command if word.endswith(".o")}
    rest = [word for word in command if word not in compiles]
    wrapper = next(word for word in compiles if Path(word).stem == WRAPPER)
    with subprocess.Popen(compiles.pop(wrapper)) as wrapping:
        engine = compile_engine(compiles)
    if engine is None or wrapping.returncode:
        return 1
    # Objects go before the libraries that they need. The linker keeps the first copy of each
    # inline function, so the unoptimised ones go last.
    start = next(place for place, word in enumerate(command) if word.endswith(".o"))
    return subprocess.call([*rest[:start], *engine, wrapper, *LINK_DIRECT, *rest[start:]])


def main() -> int:
    command = shlex.split(os.environ["FIXGW_CXX"]) + sys.argv[1:]
    if "-c" in command:
        defer(command)
        return 0
    return link(command)


if __name__ == "__main__":
    sys.exit(main())
