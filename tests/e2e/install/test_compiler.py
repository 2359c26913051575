"""The stand-in compiler, on a small library laid out as QuickFIX is."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

STAND_IN = [sys.executable, Path(__file__).parents[3] / "scripts" / "_cxx.py"]

pytestmark = pytest.mark.skipif(not shutil.which("g++"), reason="g++ is not installed")


def build(folder, second):
    sources = {
        "QuickfixPython": 'int a(), b(); extern "C" int total() { return a() + b(); }',
        "A": "static int own = 1; int a() { return own; }",
        "B": second,
    }
    steps = [["-fPIC", "-c", f"{name}.cpp", "-o", f"{name}.o"] for name in sources]
    steps.append(["-shared", *(f"{name}.o" for name in sources), "-lm", "-o", "library.so"])
    for name, text in sources.items():
        (folder / f"{name}.cpp").write_text(text)
    environment = os.environ | {"FIXGW_CXX": "g++"}
    for step in steps:
        done = subprocess.run([*STAND_IN, *step], cwd=folder, env=environment, capture_output=True)
    return done


@pytest.mark.parametrize(("name", "alone"), [("other", False), ("own", True)])
def test_files_are_compiled_together_unless_they_clash(tmp_path, name, alone):
    done = build(tmp_path, f"static int {name} = 2; int b() {{ return {name}; }}")

    assert (b"compiled alone" in done.stdout) == alone
    assert ctypes.CDLL(str(tmp_path / "library.so")).total() == 3


def test_a_file_that_does_not_compile_fails_the_build(tmp_path):
    assert build(tmp_path, "not C++").returncode == 1
