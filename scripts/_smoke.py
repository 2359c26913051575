"""Installs fixgw in a new environment, and runs the smoke tests on what was installed."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from _setup import ROOT, pip, quickfix_wheel, requirements, run, say

TEST_TOOLS = ["httpx", "pytest", "pytest-timeout", "simplefix"]


def at_floor(requirement: str) -> str:
    """`pydantic>=2.9,<3` becomes `pydantic==2.9`."""
    return re.sub(r">=([^,;]+)[^;]*", r"==\1", requirement)


def install(folder: Path, lowest: bool) -> Path:
    venv.create(folder, with_pip=True, symlinks=True)
    python = folder / "bin" / "python"
    _, others = requirements("")
    wanted = [*(map(at_floor, others) if lowest else others), *TEST_TOOLS, str(ROOT)]
    wheel = quickfix_wheel(python, [])
    environment = dict(os.environ)
    if lowest:
        tools = tomllib.loads((ROOT / "pyproject.toml").read_text())["build-system"]["requires"]
        (floors := folder / "build-floors.txt").write_text("\n".join(map(at_floor, tools)))
        # Which of them reaches the build's own environment depends on pip's version.
        environment |= dict.fromkeys(["PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"], str(floors))
    # Little of what is installed is ever imported.
    run("installing", [*pip(python), "install", "--no-compile", str(wheel), *wanted], environment)
    return python


def run_tests(python: Path, folder: Path) -> int:
    """Away from the checkout, so that nothing can be imported from it."""
    for name in ("tests/smoke", "tests/support"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "pyproject.toml", folder)
    unwanted = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unwanted}
    return subprocess.call([python, "-m", "pytest", "-q"], cwd=folder, env=environment)


def main() -> int:
    parser = argparse.ArgumentParser("scripts/smoke", description=__doc__)
    parser.add_argument("--lowest", action="store_true", help="the lowest allowed dependencies")
    lowest = parser.parse_args().lowest
    which = "lowest allowed" if lowest else "latest"
    say(f"smoke test on Python {sys.version.split()[0]}, with the {which} dependencies")
    with tempfile.TemporaryDirectory(prefix="fixgw-smoke-") as scratch:
        return run_tests(install(Path(scratch, "venv"), lowest), Path(scratch, "work"))


if __name__ == "__main__":
    sys.exit(main())
