"""The benchmark runs, and judges as it says. Its figures are not tested."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scripts._bench import servers
from scripts._bench.__main__ import ROWS
from scripts._bench.figures import Figure, Missing, ratios

ROOT = Path(__file__).parents[3]


def bench(*arguments, **environment):
    return subprocess.run(
        [sys.executable, "-m", "_bench", *arguments],
        env=os.environ | {"PYTHONPATH": str(ROOT / "scripts")} | environment,
        capture_output=True,
        text=True,
    )


def test_a_quick_run_writes_its_samples_and_says_what_it_lacks(tmp_path):
    file = tmp_path / "bench.json"
    rows = ["generator", "opening", "flow"]

    done = bench(*rows, "--quick", "--rulebook", "miax", "--json", file, FIXGW_FLOW_DATA="")

    assert done.returncode == 2, done.stdout + done.stderr
    assert "skipped: set FIXGW_FLOW_DATA" in done.stdout
    found = json.loads(file.read_text())["rows"]
    assert [len(found[name]["figures"]) for name in rows] == [2, 4, 0]


@pytest.mark.skipif(not servers.PEER.exists(), reason="libquickfix-doc is not installed")
def test_both_servers_do_the_same_work():
    done = bench("throughput", "--quick")

    if "network namespace" in done.stdout + done.stderr:
        pytest.skip("this machine allows no network namespace")
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"fixgw [\d,]+/s, peer [\d,]+/s", done.stdout)


def test_the_peer_is_not_started_outside_a_namespace(monkeypatch, tmp_path):
    monkeypatch.setattr(servers, "PEER", tmp_path / "ordermatch.gz")
    with pytest.raises(Missing, match="apt install libquickfix-doc"), servers.peer():
        pass

    servers.PEER.touch()
    with pytest.raises(Missing, match="only in a network namespace"), servers.peer():
        pass


def test_the_verdict_is_the_median_of_each_rounds_ratio():
    samples = ratios([10, 30, 80], [10, 20, 20])

    assert Figure("a", samples, "x", at_least=1.5).line().split() == [
        *("a", "1.50", "x", "1.00-4.00", ">=", "1.5", "met")
    ]
    assert Figure("a", samples, "x", at_most=1.25).line().endswith("MISSED")


def test_the_manual_lists_every_row():
    page = (ROOT / "docs" / "performance.md").read_text()
    table = page.split("### Rows")[1].split("\n#")[0]

    assert re.findall(r"^\| `(\w+)` \|", table, re.MULTILINE) == list(ROWS)
