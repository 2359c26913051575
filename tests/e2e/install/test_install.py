"""The wheel, and the set-up scripts' answers when the machine lacks something."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from fixgw._compiled import wanted
from tests.support.server import Server

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("case", ["whole", "edited", "no compiler", "no compiler, damaged"])
def test_the_wheel_alone_is_a_working_exchange(tmp_path, dial, case):
    """It is compiled if it can be, and never runs a library that is not of its own source."""
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    bare = {"CC": "no-such-compiler", "XDG_CACHE_HOME": str(tmp_path)} if "no" in case else {}
    source = tmp_path / "source"
    unwanted = shutil.ignore_patterns(".*", "tests", "__pycache__", *["*.so"] * bool(bare))
    shutil.copytree(ROOT, source, ignore=unwanted)
    shutil.copy(ROOT / ".gitignore", source)
    for library in (ROOT / "fixgw" / "_compiled").glob("*.so") if "damaged" in case else ():
        (source / "fixgw" / "_compiled" / library.name).write_bytes(library.read_bytes()[:100_000])
    subprocess.run(build, cwd=source, env=os.environ | bare, check=True, capture_output=True)
    site, (built,) = tmp_path / "site", tmp_path.glob("*.whl")
    with zipfile.ZipFile(built) as wheel:
        wheel.extractall(site)
    packages = {path.name for path in site.iterdir() if path.suffix != ".dist-info"}
    assert packages == {"fixgw", "fixgw_config", "fixgw_core"}
    assert built.name.endswith("-any.whl") == (bool(bare) or not wanted())
    # As Emacs leaves beside a file with unsaved changes.
    (site / "fixgw_core" / ".#_book.py").symlink_to("nowhere")
    if case == "edited":
        with (site / "fixgw_core" / "_reasons.py").open("a") as file:
            file.write("# edited\n")

    # The checkout is taken off the path, so that nothing can be found there instead.
    dependencies = (
        f"[p for p in sys.path if not p.startswith({str(ROOT)!r}) or 'site-packages' in p]"
    )
    start = f"import sys; sys.path = [{str(site)!r}, *{dependencies}]; import fixgw.__main__"
    server = Server(tmp_path, command=[sys.executable, "-c", start])
    try:
        dial(server).logon().rest("1", 1, 10, "10.00")
    finally:
        server.stop()
    assert ("not compiled" in server.log) == (case != "whole" and wanted())


def test_with_no_compiler_the_run_script_names_the_package(tmp_path):
    checkout = tmp_path / "a checkout"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    shutil.copy(ROOT / "pyproject.toml", checkout)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", checkout / ".venv"], check=True)
    bare = {"CXX": "no-such-compiler", "XDG_CACHE_HOME": str(tmp_path), "PYTHON": sys.executable}

    done = subprocess.run(
        [checkout / "scripts" / "run"], env=os.environ | bare, capture_output=True, text=True
    )

    assert done.returncode == 2
    assert "apt install g++" in done.stderr
    assert "Traceback" not in done.stderr
