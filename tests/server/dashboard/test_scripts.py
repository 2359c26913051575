"""The page's scripts are ES modules, which import-linter cannot see."""

import re
from graphlib import TopologicalSorter
from importlib.resources import files

IMPORT = re.compile(r"""\b(?:from|import)\s*\(?\s*["']\./([^"']+)["']""")


def test_the_scripts_import_each_other_without_cycles_and_all_are_used():
    folder = files("fixgw._server.dashboard") / "static"
    scripts = [file for file in folder.iterdir() if file.name.endswith(".js")]
    imports = {file.name: IMPORT.findall(file.read_text("utf-8")) for file in scripts}

    # It raises CycleError, which names the files.
    TopologicalSorter(imports).prepare()

    assert {"main.js"}.union(*imports.values()) == set(imports)
