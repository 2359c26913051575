"""The manual's examples work as written, and its reference tables match the code."""

import os
import re
import runpy
import subprocess
import sys
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from fixgw._cli.ctl import ctl
from fixgw_config import Config, load, presets
from fixgw_core import Code
from fixgw_core.rulebooks import PARAMETERS
from tests.clients.stock_quickfix import StockQuickFix
from tests.support.floor import Floor
from tests.support.stock import dictionary_path

ROOT = Path(__file__).parents[3]
PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page].read_text(), re.DOTALL)


def section(page, heading):
    return re.split(r"\n#+ ", PAGES[page].read_text().split(f"# {heading}\n")[1])[0]


def first_column(text):
    return re.findall(r"^\| `([^`]+)` \|", text, re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_a_pages_commands_print_the_lines_that_it_shows(page, launch, tmp_path):
    steps = [step.splitlines() for step in "".join(blocks(page, "console")).split("$ ")[1:]]
    serves = steps[0][0].startswith("fixgw serve ")
    server = launch(steps.pop(0)[0].split()[2] if serves else None)
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "FIXGW_PORT": str(server.port),
        "FIXGW_CONTROL_URL": server.url,
        "no_proxy": "*",
    }

    for command, *shown in steps:
        line = command.replace("http://127.0.0.1:8878", server.url)
        done = subprocess.run(
            line, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

        assert done.returncode == 0, (command, done.stderr)
        assert [line for line in done.stdout.splitlines() if line in shown] == shown, done.stdout


@pytest.mark.parametrize("text", [block for page in PAGES for block in blocks(page, "toml")])
def test_every_config_example_is_valid(text):
    assert load(tomllib.loads(text)) != Config()


def test_the_cores_example_runs():
    (text,) = blocks("architecture", "python")
    assert "assert " in text
    exec(text, {})


@pytest.mark.parametrize("page", PAGES)
def test_every_file_that_is_named_exists(page):
    named = re.findall(r"`((?:fixgw|core|config|tests)/[\w/.-]+)`", PAGES[page].read_text())

    assert [path for path in named if "NAME" not in path and not (ROOT / path).exists()] == []


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        text = (PAGES[page].parent / target if target else PAGES[page]).read_text(errors="ignore")
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)

        assert anchor in [
            "",
            *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings),
        ]


def test_every_reason_code_is_explained():
    assert sorted(first_column(PAGES["reasons"].read_text())) == sorted(Code)


@pytest.mark.parametrize("table", ["fix", "control", "clock", "market", "instruments", "sessions"])
def test_every_config_key_is_listed(table):
    model = Config.model_fields[table].annotation
    many = hasattr(model, "__args__")
    heading = f"`[[{table}]]`" if many else f"`[{table}]`"

    keys = first_column(section("configuration", heading))
    assert keys == list((model.__args__[0] if many else model).model_fields)


def test_every_limit_is_listed_with_its_default():
    listed = re.findall(
        r"^\| `(\w+)` \| `?(\w+)", section("limits", "Limits that you can set"), re.M
    )

    assert listed == [(key, str(value).lower()) for key, value in Config().limits]


def test_the_instrument_list_example_is_valid(tmp_path):
    (tmp_path / "list.csv").write_text(blocks("configuration", "text")[0])

    config = load({"market": {"instruments_csv": str(tmp_path / "list.csv")}})
    assert [listed.rulebook for listed in config.instruments] == ["nyse", "bzx"]


def test_every_preset_is_listed():
    assert sorted(first_column(section("configuration", "Presets"))) == presets()


@pytest.mark.parametrize("rulebook", PARAMETERS)
def test_every_rulebook_parameter_is_listed_with_its_default(rulebook):
    listed = dict(re.findall(r"^\| `(\w+)` \| `(.*?)` \|", section(rulebook, "Parameters"), re.M))
    values = {key: {"true": True, "false": False}.get(text, text) for key, text in listed.items()}

    defaults = {field.name: field.default for field in fields(PARAMETERS[rulebook])}
    assert load({"rules": {rulebook: values}}).rules[rulebook] == defaults


def test_every_route_and_ctl_command_is_listed(server):
    pages = [page for page, path in PAGES.items() if "# Routes\n" in path.read_text()]
    routes = "\n".join(section(page, "Routes") for page in pages)
    paths = server.get("/openapi.json")["paths"]

    assert set(first_column(routes)) == {f"{m.upper()} {p}" for p in paths for m in paths[p]}
    commands = {command.name or command.callback.__name__ for command in ctl.registered_commands}
    assert set(re.findall(r"^\| `[^`]+` \| `(\w+)", routes, re.MULTILINE)) == commands


def test_the_generic_sliding_example():
    row = r"^\| (\S+) \xd7 (\S+) \|(?: Buy at (\S+))? \| (\S+) \| (\S+) \|"
    rows = re.findall(row, section("generic", "The away market"), re.MULTILINE)
    x = Floor()

    assert len(rows) == 4
    for bid, ask, limit, ranked, displayed in rows:
        events = x.away(bid, ask) + (x.buy("b", 1, limit) if limit else [])
        assert events[-1] == ("repriced", "b", ranked, displayed)


def test_the_commands_page_is_what_the_code_gives():
    assert (
        runpy.run_path(ROOT / "scripts/commands_page.py")["page"]() == PAGES["commands"].read_text()
    )


def test_every_page_is_in_the_readmes_manual():
    listed = re.findall(r"docs/([\w-]+)\.md", section("README", "Manual"))

    assert sorted([*listed, "README"]) == sorted(PAGES)


def test_every_refusal_of_a_logon_has_its_remedy():
    codes = first_column(section("reasons", "A message or logon is refused, or a session is ended"))
    later = {"UNSUPPORTED_MESSAGE", "DUPLICATE_REQUEST", "UNKNOWN_REQUEST", "READ_ONLY"}

    remedied = first_column(section("troubleshooting", "A logon is refused"))
    assert set(remedied) == set(codes) - later - {"SHUTDOWN", "RESET", "INTERNAL_ERROR"}


@pytest.mark.parametrize("ending", [0, 1, 2])
def test_the_settings_for_each_version_log_on_and_trade(server, tmp_path, ending):
    whole, *endings = blocks("connecting", "ini")
    text = whole.partition("BeginString")[0] + endings[ending - 1] if ending else whole
    text = text.replace("9878", str(server.port))
    text = re.sub(r"(\w+)\.xml", lambda found: str(dictionary_path(found[1])), text)
    client = StockQuickFix(tmp_path, text, "CLIENT", re.search(r"BeginString=(.*)", text)[1])
    try:
        client.logon()
        client.rest("1", 1, 10, "1.00")
        client.logout()
    finally:
        client.close()


def test_the_help_names_every_preset():
    named = re.search(r"or a preset: (.*?)\.", section("commands", "`fixgw serve`"))[1]

    assert sorted(re.split(r", | or ", named)) == presets()
