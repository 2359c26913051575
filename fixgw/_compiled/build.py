"""Compiles the library: `python -m fixgw._compiled.build FOLDER`. It needs mypy and setuptools."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import library

# Other packages' types would change nothing, and need not be installed yet.
_MYPY = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
# -O2 takes twice as long.
_FLAGS = ["-O1", "-g0", "-w", "-fPIC", "-fwrapv", "-fvisibility=hidden", "-fno-plt", "-DNDEBUG"]
_MOST_UNITS = 8


def build(folder: Path) -> Path:
    if not shutil.which(compiler := _tool("CC")[0]):
        sys.exit(f"there is no C compiler {compiler}; install one, or set CC")
    group = library.group()
    target = folder.resolve() / library.file_name(group)
    # The dot keeps it from being copied into itself, when `folder` is within a package.
    with TemporaryDirectory(prefix=".", dir=folder.resolve()) as scratch, chdir(scratch):
        shared, *entries = _to_c(group)
        units = _units([Path(source) for source in shared.sources], entries)
        headers = [f"-I{path}" for path in (*shared.include_dirs, sysconfig.get_path("include"))]
        commands = [[*_tool("CC"), *_FLAGS, *headers, "-c", unit] for unit in units]
        with ThreadPoolExecutor() as pool:
            list(pool.map(subprocess.check_call, commands))
        objects = [unit.removesuffix(".c") + ".o" for unit in units]
        subprocess.check_call([*_tool("LDSHARED"), *objects, "-o", "library"])
        Path("library").replace(target)
    return target


def _to_c(group: str) -> list[Any]:
    """The library's extension, and then each module's entry to it."""
    from mypyc.build import mypycify

    for name, package in library.packages().items():
        shutil.copytree(package, name, ignore=shutil.ignore_patterns("__pycache__", "*.so", ".*"))
    paths = [Path(*module.split(".")).with_suffix(".py") for module in library.MODULES]
    try:
        with redirect_stdout(said := StringIO()):
            extensions = mypycify([*_MYPY, *map(str, paths)], group_name=group, multi_file=True)
    finally:
        print(said.getvalue(), end="")
    if ": warning:" in said.getvalue():
        # Such as a generator expression that it would evaluate all at once.
        sys.exit("mypyc warns where compiled code could differ from the source; rewrite those")
    return extensions


def _units(sources: list[Path], entries: list[Any]) -> list[str]:
    """One for each processor, since every file would read the same headers."""
    shares: list[list[Path]] = [[] for _ in range(min(os.cpu_count() or 1, _MOST_UNITS))]
    for source in sorted(sources, key=_size, reverse=True):
        min(shares, key=lambda share: sum(map(_size, share))).append(source)
    texts = ["".join(f'#include "{source}"\n' for source in share) for share in shares]
    # Python finds an entry by its module's last name. Each also has a spare, all of one name.
    spare = '#undef PyInit___init__\n#define PyInit___init__ spare_{}\n#include "{}"\n'
    texts.append("".join(spare.format(n, entry.sources[0]) for n, entry in enumerate(entries)))
    units = {f"unit{number}.c": text for number, text in enumerate(texts)}
    for name, text in units.items():
        Path(name).write_text(text)
    return list(units)


def _size(path: Path) -> int:
    return path.stat().st_size


def _tool(name: str) -> list[str]:
    return shlex.split(os.environ.get(name) or sysconfig.get_config_var(name))


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
