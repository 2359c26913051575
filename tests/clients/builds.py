"""Builds the initiators in Java and Go, once for each version of their source on this machine.

`python -m tests.clients.builds` builds them ahead of the tests. With `--lint` it also runs each
language's linter, and fails where it would otherwise only warn.
"""

import fcntl
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from hashlib import blake2b
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

HERE = Path(__file__).parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fixgw", "clients")
DICTIONARIES = ["FIX42.xml", "FIX44.xml", "FIX50SP2.xml", "FIXT11.xml"]
NEEDS = {
    "java": ("the QuickFIX/J and Philadelphia tests need Maven and JDK 17", "java javac mvn"),
    "go": ("the QuickFIX/Go tests need Go 1.23", "go"),
}


class Unavailable(Exception):
    pass


def built(language):
    """A folder with the programs, and with the engine's own dictionaries."""
    needs, programs = NEEDS[language]
    if missing := [name for name in programs.split() if not shutil.which(name)]:
        raise Unavailable(f"{needs} or later, and there is no {missing[0]}")
    sources = [Path(__file__), *sorted(p for p in (HERE / language).iterdir() if p.is_file())]
    digest = blake2b(b"".join(path.read_bytes() for path in sources), digest_size=8).hexdigest()
    folder = CACHE / f"{language}-{digest}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f"{language}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            sys.stderr.write(f"fixgw: building the FIX clients in tests/clients/{language}\n")
            with TemporaryDirectory(dir=CACHE) as scratch:
                (draft := Path(scratch, "draft")).mkdir()
                {"java": _build_java, "go": _build_go}[language](draft)
                draft.rename(folder)
    return folder


def _run(language, *command):
    environment = os.environ | {"CGO_ENABLED": "0"}
    done = subprocess.run(
        command, cwd=HERE / language, env=environment, capture_output=True, text=True
    )
    if done.returncode:
        output = (done.stdout + done.stderr)[-2000:]
        raise Unavailable(f"{NEEDS[language][0]} or later, and {command[0]} failed:\n{output}")
    return done.stdout.strip()


def _javac(jars, target, *flags):
    sources = sorted((HERE / "java").glob("*.java"))
    _run("java", "javac", "--release", "17", *flags, "-cp", f"{jars}/*", "-d", target, *sources)


def _build_java(folder):
    _run("java", "mvn", "-q", "-B", "dependency:copy-dependencies", f"-DoutputDirectory={folder}")
    _javac(folder, folder)
    with ZipFile(next(folder.glob("quickfixj-core-*.jar"))) as jar:
        jar.extractall(folder / "spec", DICTIONARIES)


def _build_go(folder):
    _run("go", "go", "build", "-buildvcs=false", "-o", folder / "initiator", ".")
    module = _run("go", "go", "list", "-f", "{{.Dir}}", "github.com/quickfixgo/quickfix")
    (folder / "spec").mkdir()
    for name in DICTIONARIES:
        shutil.copyfile(Path(module, "spec", name), folder / "spec" / name)


def _lint_java(folder):
    with TemporaryDirectory() as scratch:
        _javac(folder, scratch, "-Xlint:all", "-Werror")


def _lint_go(folder):
    if changes := _run("go", "gofmt", "-d", "."):
        raise Unavailable(f"gofmt would change this:\n{changes}")
    _run("go", "go", "vet", ".")


def main(lint):
    def prepare(language):
        try:
            folder = built(language)
            if lint:
                {"java": _lint_java, "go": _lint_go}[language](folder)
        except Unavailable as why:
            print(f"fixgw: {why}", file=sys.stderr)
            return False
        return True

    with ThreadPoolExecutor() as pool:
        ready = list(pool.map(prepare, NEEDS))
    return lint and not all(ready)


if __name__ == "__main__":
    sys.exit(main("--lint" in sys.argv))
