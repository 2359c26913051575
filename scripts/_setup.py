"""Builds .venv: QuickFIX from a wheel that all checkouts share, then fixgw and the given extras."""

import fcntl
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
import tomllib
from pathlib import Path
from typing import NoReturn


def pip(python: Path) -> list[str]:
    return [str(python), "-m", "pip", "--disable-pip-version-check"]


ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
PIP = pip(PYTHON)
# Little of what is installed is ever imported, and Python compiles that for itself if it may.
INSTALL = [*PIP, "install", *([] if sys.dont_write_bytecode else ["--no-compile"])]
# Its build hook compiles the order path.
REINSTALL = [*INSTALL, "--no-deps", "--editable", str(ROOT)]
PACKAGES = ("fixgw", "core", "config")
PROGRESS_SECONDS = 15


def say(text: str) -> None:
    print(f"fixgw: {text}", flush=True)


def fail(text: str) -> NoReturn:
    say(text)
    sys.exit(2)


def run(what: str, command: list[str], environment: dict[str, str] | None = None) -> None:
    if not attempt(what, command, environment):
        fail(f"{what} failed; the end of its output is above")


def attempt(what: str, command: list[str], environment: dict[str, str] | None = None) -> bool:
    """Keeps a step's output unless it fails, and shows that a long one is still going."""
    started = time.monotonic()
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        while True:
            try:
                process.wait(PROGRESS_SECONDS)
                break
            except subprocess.TimeoutExpired:
                say(f"still {what} ({time.monotonic() - started:.0f} s)")
        if process.returncode:
            log.seek(0)
            print(*log.readlines()[-30:], sep="")
    return not process.returncode


def make_venv() -> None:
    home = VENV / "fixgw-home"
    if PYTHON.exists() and (not home.exists() or home.read_text() == str(ROOT)):
        return
    say("creating .venv")
    if subprocess.run([sys.executable, "-m", "venv", "--clear", VENV]).returncode:
        shutil.rmtree(VENV, ignore_errors=True)
        fail("Python cannot make a virtual environment. Debian, Ubuntu: apt install python3-venv")
    home.write_text(str(ROOT))


def requirements(extras: str) -> tuple[str, list[str]]:
    """QuickFIX, and all the others."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines: list[str] = project["dependencies"]
    for extra in filter(None, extras.split(",")):
        lines += project["optional-dependencies"].get(extra, [])
    quickfix = next(line for line in lines if line.startswith("quickfix"))
    return quickfix, [line for line in lines if line != quickfix]


def find_compiler() -> str:
    named = os.environ.get("CXX")
    for compiler in [named] if named else ["g++", "c++", "clang++"]:
        if shutil.which(shlex.split(compiler)[0]):
            break
    else:
        fail(
            f"QuickFIX needs a C++ compiler, and there is no {named or 'g++'}. "
            "Debian, Ubuntu: apt install g++. Fedora: dnf install gcc-c++. "
            "macOS: xcode-select --install"
        )
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        fail(
            "QuickFIX needs Python's headers. "
            "Debian, Ubuntu: apt install python3-dev. Fedora: dnf install python3-devel"
        )
    return compiler


def quickfix_wheel(python: Path, meanwhile: list[list[str]]) -> Path:
    """For this Python, compiled now if need be. Only then do the commands in `meanwhile` run."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fixgw")
    requirement, _ = requirements("")
    ask = [str(python), "-c", "import sysconfig; print(sysconfig.get_config_var('SOABI'))"]
    abi = subprocess.run(ask, capture_output=True, text=True, check=True).stdout.strip()
    folder = cache / f"{requirement.replace('==', '-')}-{abi}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        wait_for(lock.fileno(), "another checkout is compiling QuickFIX")
        if not any(folder.glob("*.whl")):
            compile_quickfix(python, requirement, folder, meanwhile)
    return next(folder.glob("*.whl"))


def compile_quickfix(
    python: Path, requirement: str, folder: Path, meanwhile: list[list[str]]
) -> None:
    stand_in = shlex.join([str(python), str(ROOT / "scripts" / "_cxx.py")])
    environment = os.environ | {"FIXGW_CXX": find_compiler(), "CC": stand_in, "CXX": stand_in}
    # Python's own link command has the platform's flags.
    flags = str(sysconfig.get_config_var("LDSHARED")).partition(" ")[2]
    environment |= dict.fromkeys(["LDSHARED", "LDCXXSHARED"], f"{stand_in} {flags}")
    say("compiling QuickFIX, once for this machine. It takes a minute or two.")
    # This is only a head start. If it fails, the installation that follows says why.
    steps = "; ".join(map(shlex.join, meanwhile))
    head_start = subprocess.Popen(
        ["sh", "-c", steps], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    with head_start, tempfile.TemporaryDirectory(dir=folder) as scratch:
        build = [*pip(python), "wheel", "--no-deps", "--wheel-dir", scratch, requirement]
        run("compiling QuickFIX", build, environment)
        for wheel in Path(scratch).glob("*.whl"):
            wheel.rename(folder / wheel.name)


def wait_for(descriptor: int, why: str) -> None:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        say(f"waiting: {why}")
        fcntl.flock(descriptor, fcntl.LOCK_EX)


def main(extras: str) -> None:
    wait_for(os.open(ROOT, os.O_RDONLY), "another script is setting up this checkout")
    make_venv()
    _, others = requirements(extras)
    wheel = quickfix_wheel(PYTHON, [[*INSTALL, *others], REINSTALL])
    say("installing fixgw and its dependencies")
    project = f"{ROOT}[{extras}]" if extras else str(ROOT)
    # The wheel has 10 MB of message classes, which we never import.
    run("installing", [*PIP, "install", "--no-compile", "--no-deps", str(wheel)])
    run("installing", [*INSTALL, "--editable", project])
    write_bytecode()


def refresh() -> None:
    wait_for(os.open(ROOT, os.O_RDONLY), "another script is setting up this checkout")
    if not is_compiled():
        say("compiling the order path, since its source has changed. FIXGW_COMPILED=0 skips this.")
        if not attempt("compiling", REINSTALL):
            say("that failed, so fixgw will run from its source, which is only slower")
    write_bytecode()


def is_compiled() -> bool:
    check = "import sys, fixgw._compiled as c; sys.exit(not c.activate())"
    return subprocess.call([str(PYTHON), "-P", "-c", check]) == 0


def write_bytecode() -> None:
    # pip compiles nothing that is editable. Where Python may not write bytecode, as in many
    # containers, every start would then compile all of fixgw again.
    sources = [*VENV.glob("lib/*/site-packages/quickfix.py"), *(ROOT / name for name in PACKAGES)]
    attempt("installing", [str(PYTHON), "-m", "compileall", "-q", "-j0", *map(str, sources)])


if __name__ == "__main__":
    try:
        refresh() if sys.argv[1] == "--refresh" else main(sys.argv[1])
    except KeyboardInterrupt:
        sys.exit(130)
