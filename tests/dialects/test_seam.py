"""Only a dialect knows tags, and nothing asks which version it has."""

import ast
import re
from pathlib import Path

import pytest

import fixgw
import fixgw_core

FIXGW = Path(fixgw.__file__).parent
SERVER = FIXGW / "_server"
TAGLESS = [
    *(SERVER / "services").glob("*.py"),
    *(SERVER / "store").glob("*.py"),
    SERVER / "persistence.py",
    *Path(fixgw_core.__file__).parent.rglob("*.py"),
]


def name(path):
    return "/".join(path.parts[-2:])


@pytest.mark.parametrize("path", TAGLESS, ids=name)
def test_no_service_store_or_core_module_reads_or_writes_a_tag(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    modules = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}

    assert [text for text in texts if re.search(r"(^|\x01)[0-9]+=", text)] == []
    assert "fields" not in {n.attr for n in nodes if isinstance(n, ast.Attribute)}
    assert not modules & {"fixgw._fix.text", "fixgw._fix.stock"}


@pytest.mark.parametrize("folder", ["_dialects", "_server"])
def test_no_dialect_or_server_module_names_a_version(folder):
    sources = (FIXGW / folder).rglob("*.py")

    assert [name(p) for p in sources if re.search(r"\bFIX(4\d|50)", p.read_text())] == []
