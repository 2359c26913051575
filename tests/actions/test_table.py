"""The route, the `ctl` command, the kit's method and the scenario step all follow from one row."""

import json
import os
import shutil
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pytest
from fastapi import FastAPI
from typer.main import get_command

import fixgw as package
from fixgw._actions import ACTIONS, Actions, Value
from fixgw._cli.ctl import ctl
from fixgw._server.control.action_routes import TYPES, handles
from fixgw._tools.play.steps import READERS, STEP_TYPES
from fixgw.testing import Exchange

ROW = '''
    @Action("/api/sessions/{comp_id}/offer", columns=ORDERS)
    def offer_to(
        self,
        comp_id: CompId,
        price: Annotated[Price, Key(Value.PRICE, "The limit.")],
        lot_size: Annotated[int, Key(Value.WHOLE, "The quantity.")] = 7,
    ) -> Order:
        """Offer a symbol that is named after a client."""
'''
HANDLER = """
    @handles(app, Actions.offer_to)
    async def offer_to(comp_id: str, price: int, lot_size: int) -> rows.OrderRow:
        from fixgw_core import Side, Terms

        return rows.order(gateway.house.order(Terms(comp_id, Side.SELL, lot_size, price)))
"""
USE = """
import json, subprocess, sys
from fixgw.testing import Exchange

def run(*words):
    command = [sys.executable, "-m", "fixgw", *words]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

with Exchange.start() as x:
    order = x.offer_to("A", 1.10)
    answers = {
        "method": [str(order.limit), order.quantity],
        "route": x.call("POST", "/api/sessions/A/offer", {"price": "1.20"})["limit"],
        "ctl": run("ctl", "--url", x.control_url, "offer_to", "A", "1.30", "--lot-size", "3"),
        "help": run("ctl", "--help"),
        "play": run("play", "offer.yaml"),
    }
print(json.dumps(answers))
"""
SCENARIO = """
steps:
  - logon: A
  - offer_to: {client: A, price: 1.40, lot_size: 2}
  - expect_book: {symbol: A, asks: [2 at 1.40]}
"""
# How a scenario names what a route names by an ID.
TARGET_KEYS = {
    Value.SESSION: ["client"],
    Value.ORDER: ["order", "client"],
    Value.TRADE: ["order", "client", "fill"],
}


def test_a_new_action_needs_only_its_row_and_its_handler(tmp_path):
    copy = shutil.copytree(Path(package.__file__).parent, tmp_path / "fixgw")
    for name, text in (("_actions/table.py", ROW), ("_server/control/session_routes.py", HANDLER)):
        with (copy / name).open("a") as file:
            file.write(text)
    (tmp_path / "offer.yaml").write_text(SCENARIO)
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    environment = os.environ | {"PYTHONPATH": paths, "FIXGW_COMPILED": "0"}

    output = subprocess.check_output([sys.executable, "-c", USE], cwd=tmp_path, env=environment)

    answers = json.loads(output)
    assert answers["method"] == ["1.10", 7]
    assert answers["route"] == "1.20"
    assert answers["ctl"].split()[-9:] == ["H3", "A", "sell", "new", "3", "0", "3", "1.30", "-"]
    assert "Offer a symbol that is named after a client." in answers["help"]
    assert answers["play"].endswith("1 passed, 0 failed\n")


@pytest.fixture(scope="module")
def api():
    with Exchange.start() as exchange:
        return exchange.call("GET", "/openapi.json")


def test_every_post_is_an_action_and_every_action_is_served(api):
    posts = [path for path, verbs in api["paths"].items() if "post" in verbs]

    assert sorted(posts) == sorted(action.path for action in ACTIONS.values())


@pytest.mark.parametrize("action", ACTIONS.values(), ids=list(ACTIONS))
def test_each_surface_takes_the_keys_of_the_row(api, action):
    keys, body = list(action.keys), list(action.body)
    verbs = api["paths"][action.path]
    model = json.dumps(verbs["post"].get("requestBody")).partition("schemas/")[2].split('"')[0]
    command = get_command(ctl).commands[action.command]

    assert list(api["components"]["schemas"][model]["properties"] if model else []) == body
    assert "get" in verbs or not action.readable
    assert {each.name for each in command.params} == {action.placeholder, *body} - {""}
    assert list(signature(getattr(Exchange, action.name)).parameters) == ["self", *keys]
    if action.step:
        naming = TARGET_KEYS.get(action.target and action.keys[action.target].value)
        own = [key for key in STEP_TYPES[action.step].keys if key != "ref"]
        assert own == (naming + body if naming else keys)


def test_the_api_and_scenarios_can_read_every_kind_of_value():
    values = set(Value) - set(TARGET_KEYS)

    assert set(READERS) == values
    # Only a listing has these two, and its body is the config's own table.
    assert set(TYPES) == values - {Value.RULEBOOK, Value.KIND}


def test_a_handler_that_lacks_a_key_is_refused_at_start_up():
    async def halt(symbol: str) -> None:
        pass

    with pytest.raises(TypeError, match="regulatory"):
        handles(FastAPI(), Actions.halt)(halt)


def test_a_wrong_call_of_a_method_fails_as_any_other_would():
    with pytest.raises(TypeError, match=r"halt\(\) missing 1 required positional argument"):
        Exchange.halt(None)


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import fixgw._cli.main, fixgw._cli.ctl_client", {"fixgw._fix.stock"}),
        ("from fixgw.testing import *", {"typer"}),
    ],
)
def test_ctl_and_the_kit_start_without_the_server(code, unwanted):
    script = f"{code}\nimport sys\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()

    assert not {"fastapi", "pydantic", "quickfix", "fixgw_core", *unwanted}.intersection(loaded)
