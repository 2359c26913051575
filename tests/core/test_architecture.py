"""What import-linter cannot say."""

import ast
import re
import sys
from pathlib import Path

import pytest

import fixgw_core

CORE = Path(fixgw_core.__file__).parent
SOURCES = sorted(CORE.rglob("*.py"))
VENUES = re.compile(r"bzx|bats|miax|cboe|nyse|amex", re.IGNORECASE)
MECHANISMS = re.compile(
    r"pause|prime|agency|route timer|dmm|\bbands?\b|short.sale|step.*back", re.I
)
SHARED = [path for path in SOURCES if path.parent.name in ("_model", "_engine", "_policies")]
# Public names, which are promised for good.
RELEASED = re.compile(r'^ +([A-Z_]+) = "\1"$|^ +DMM = "dmm"$|def bands\(.*\n.*\n.*', re.M)


def name(path):
    return str(path.relative_to(CORE))


@pytest.mark.parametrize("path", [p for p in SOURCES if "rulebooks" not in p.parts], ids=name)
def test_only_a_rulebook_names_a_venue(path):
    assert not VENUES.search(path.read_text())


@pytest.mark.parametrize("path", SHARED, ids=name)
def test_a_shared_file_names_no_venues_mechanism(path):
    assert not MECHANISMS.search(RELEASED.sub("", path.read_text()))


def test_the_core_needs_only_the_standard_library_and_two_small_packages():
    nodes = [node for path in SOURCES for node in ast.walk(ast.parse(path.read_text()))]
    imported = {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    imported |= {n.module for n in nodes if isinstance(n, ast.ImportFrom) and not n.level}

    packages = {module.partition(".")[0] for module in imported}

    assert packages - sys.stdlib_module_names == {"mypy_extensions", "sortedcontainers"}


def test_the_core_holds_no_float_and_reads_no_clock():
    text = "\n".join(path.read_text() for path in SOURCES)

    assert not re.search(r"float\(|\.now\(|\.today\(|\.timestamp\(", text)
