"""Certification with a program: sound clients pass, and each bug fails the step that names it."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw._tools.certify.suites import SUITES
from tests.support.certify import BROKER, PLAIN, ROOT, certify_each

STEPS = [step.name for suite in SUITES for step in suite.steps]
PAGE = (ROOT / "docs" / "certification.md").read_text()
# Far more than any wait needs, so that a busy machine fails nothing.
PATIENT = ["--step-timeout", "60"]
# What the plain adapter answers "unsupported" to, beside three whole suites.
BEYOND_PLAIN = {
    "orders.stop",
    "orders.stop-limit",
    "orders.fok",
    "market-states.opening-only",
    "market-states.market-on-close",
    "market-states.limit-on-close",
    "market-states.good-till-cancelled",
}
SNAPSHOT_FIRST = """cd scripts; python -c '
from example_broker import Broker, run

class SnapshotFirst(Broker):
    def do_subscribe(self, prompt):
        self.subscriptions[prompt["symbol"]] = self.new_id()
        self.request_book(prompt["symbol"], "0")
        super().do_subscribe(prompt)

run(SnapshotFirst())'"""


def test_sound_clients_pass_every_step_that_they_support(tmp_path):
    heard = tmp_path / "prompts"
    versions = ["4.2", "4.4", "5.0SP2"]
    runs = {v: ["all", "--fix-version", v, "--client", BROKER, *PATIENT] for v in versions}
    runs["4.4"][4] = f"tee {shlex.quote(str(heard))} | {BROKER}"
    runs["plain"] = ["all", "--fix-version", "4.2", "--client", PLAIN, *PATIENT]
    runs["slow"] = ["session.resume", "orders.market", "--client", f"{PLAIN} slow", *PATIENT]
    runs["snapshot first"] = ["market-data.trade", "--client", SNAPSHOT_FIRST, *PATIENT]

    done = certify_each(tmp_path, runs)

    for name in ("slow", "snapshot first"):
        assert done[name].status == 0, done[name].output
    for version in versions:
        run = done[version]
        assert (run.status, run.steps("passed")) == (0, STEPS), run.output
        assert "the exchange found" not in run.html.read_text()
    assert "8=FIXT.1.1|" in done["5.0SP2"].html.read_text()
    plain, optional = done["plain"], ("quotes", "crosses", "market-data")
    skipped = [step for step in STEPS if step in BEYOND_PLAIN or step.startswith(optional)]
    assert (plain.status, plain.steps("failed"), plain.steps("skipped")) == (0, [], skipped)

    prompts = [json.loads(line) for line in heard.read_text().splitlines()]
    rows = dict(re.findall(r"^\| `(\w+)` \|(.*)", PAGE.split("### Prompts")[1], re.MULTILINE)[1:])
    assert {prompt["do"] for prompt in prompts} == set(rows)
    for prompt in prompts:
        assert prompt["step"] in STEPS
        assert prompt["text"]
        assert all(
            f"`{key}`" in rows[prompt["do"]] for key in prompt.keys() - {"do", "step", "text"}
        )
        assert prompt["step"].startswith(optional) or prompt["do"] in list(rows)[:6]
    example = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.DOTALL)[1])
    first = next(p for p in prompts if p["step"] == example["step"])
    assert json.loads(json.dumps(first).replace(first["ref"], "o1")) == example


# What each variant's failure must say.
CAUSES = {
    "EchoesWrongTestId": "TestReqID(112) PONG",
    "SkipsGaps": "read on without asking",
    "IgnoresResendRequests": "UNANSWERED_RESEND_REQUEST",
    "ResendsWithoutPossDup": "PossDupFlag(43) is missing",
    "CountsDuplicateFills": "filled is 60, and should be 30",
    "TrustsAnyChecksum": "has a wrong CheckSum",
    "HangsUpWithoutLogout": "with no Logout",
    "ResetsOnEveryLogon": "resets the sequence numbers",
    "NeverHeartbeats": "Heartbeat",
    "SendsFloatPrices": "9.9499999999999993",
    "DropsTimeInForce": "TimeInForce(59) is day, and should be ioc",
    "ReusesClOrdIds": "has been used before",
    "TruncatesSymbols": "MISMATCHED_ORDER: it names ZVZZ,",
    "KeepsFirstClOrdId": "is B1, and should be B2",
    "ReplacesWithLeaves": "OrderQty(38) is 110, and should be 150",
    "TakesRefusedClOrdId": "is B2, and should be B1",
    "TakesPendingForCancelled": "with the cancel pending",
    "TakesTooLateForCancelled": "status is cancelled, and should be filled",
    "IgnoresUnsolicitedCancels": "status is new, and should be cancelled",
    "ForgetsBusts": "filled is 50, and should be 20",
    "AddsCorrections": "filled is 75, and should be 45",
    "IgnoresExpiry": "status is new, and should be expired",
    "DropsPostOnly": "post only (18=6 or 9303=P) is not set",
    "EndsRepricedOrders": "after the second restatement",
    "IgnoresQuoteRejects": "bid_size is 30, and should be 10",
    "PutsBuyerFirst": "Side(54) is buy, and should be sell",
    "KeepsDeletedLevels": "ask is 10.10, and should be 10.15",
}
MANY_BUGS = "python tests/clients/many_bugs.py"
PLAIN_BUGS = {
    "resends-heartbeats": ("session.resend", "send a gap fill in its place"),
    "acts-beyond-a-gap": ("session.out-of-order", "filled is 30, and should be 50"),
    "needs-whole-messages": ("session.fragments", "lost the report that came in pieces"),
    "leaves-silently": ("session.exchange-logout", "did not answer the exchange's Logout"),
    "takes-pending-for-replaced": ("orders.pending-replace", "leaves is 200, and should be 100"),
    "skewed": ("session.logon", "CLOCK_SKEW"),
    "sends-twice": ("orders.limit", "NewOrderSingle (35=D) unasked"),
}


def test_each_bug_fails_its_step_and_leaves_the_next_alone(tmp_path):
    script = [sys.executable, ROOT / "scripts" / "buggy_brokers.py"]
    listed = subprocess.run(script, capture_output=True, text=True, check=True).stdout
    steps = dict(line.split()[:2] for line in listed.splitlines())
    assert steps.keys() == CAUSES.keys()
    # The others are bugs of the application alone, and so can share a few processes.
    alone = [n for n, step in steps.items() if step.startswith("session") or n == "ForgetsBusts"]
    later = "market-data.status"
    runs = {
        name: [steps[name], later, "--client", f"python scripts/buggy_brokers.py {name}", *PATIENT]
        for name in alone
    }
    shared = [name for name in steps if name not in alone]
    shares = [tuple(shared[start::3]) for start in range(3)]
    for names in shares:
        runs[names] = [*map(steps.get, names), later, "--client", MANY_BUGS, *PATIENT]
    for bug, (step, _) in PLAIN_BUGS.items():
        runs[bug] = [step, "--client", f"{PLAIN} {bug}", *PATIENT]

    done = certify_each(tmp_path, runs)

    for key in [*alone, *shares]:
        run, names = done[key], [key] if key in alone else key
        outcomes = {steps[name]: "failed" for name in names} | {later: "passed"}
        assert (run.status, run.outcomes) == (1, outcomes), run.output
        for name in names:
            assert CAUSES[name] in run.causes[steps[name]].replace(f"@{steps[name]}", ""), name
    for bug, (step, cause) in PLAIN_BUGS.items():
        assert done[bug].status == 1
        assert cause in done[bug].causes[step], bug
    assert re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1] in done["ForgetsBusts"].output


ANSWERS = "while read -r line; do echo '%s'; done"
BROKEN = {
    "sleep 600": "did not answer `logon` within 2 s",
    ANSWERS % "{}": "waited 2 s for a Logon, and it did not come; the client has not connected",
    "yes noise | head -c 50000000 >&2; sleep 600": "did not answer `logon`",
    "true": "exited with status 0; it must keep reading prompts",
    "read -r line; echo 'KeyError: price' >&2; exit 3": "exited with status 3: KeyError: price",
    "kill -SEGV $$": "killed by SIGSEGV",
    "no-such-adapter": "could not be started",
    "echo Starting up; sleep 600": "printed 'Starting up', which is not a JSON object",
    "echo '[1]'; sleep 600": "printed '[1]', which is not a JSON object",
    r"printf '\377\033[2J\n'; sleep 600": "which is not a JSON object",
    "yes '{}'": "printed '{}' unasked",
    "cat /dev/zero": "with no end of line",
    "exec sleep 600 >&-": "closed its standard output",
    "echo password=hunter2 '8=FIX|554=hunter2|' >&2; exit 1": "password=*** 8=FIX|554=***",
}


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except FileNotFoundError:
        return False


def test_a_broken_program_fails_promptly_with_the_cause(tmp_path):
    child = tmp_path / "child"
    leaves_a_child = f"(trap '' TERM; sleep 600) & echo $! > {shlex.quote(str(child))}; exit 4"
    causes = BROKEN | {leaves_a_child: "exited with status 4"}
    runs = {command: ["all", "--client", command, "--step-timeout", "2"] for command in causes}
    runs["nothing supported"] = ["all", "--client", ANSWERS % '{"unsupported": true}', *PATIENT]
    runs["error"] = ["orders.limit", "--client", ANSWERS % '{"error": "no line"}', *PATIENT]
    runs["wrong version"] = ["all", "--client", f"FIXGW_BEGIN_STRING=FIX.4.2 {PLAIN}", *PATIENT]
    runs["wrong name"] = ["all", "--client", f"FIXGW_SENDER_COMP_ID=ME {PLAIN}", *PATIENT]
    runs["refused"] = ["all", "--client", f"FIXGW_BEGIN_STRING=FIX.4.3 {PLAIN}", *PATIENT]
    four = ["orders.limit", "orders.cancel", "orders.reject", "orders.bust"]
    hasty = ["--step-timeout", "2.5"]
    slow = {
        "idle": [*four, "--client", f"{PLAIN} sends-no-orders", *hasty],
        "deaf": ["session.test-request", "orders.bust", "--client", f"{PLAIN} deaf", *hasty],
    }
    causes["wrong version"] = "logged on with FIX.4.2, and this run is for FIX.4.4"
    causes["wrong name"] = "logged on as ME to FIXGW"
    causes["refused"] = "the Logon was refused: WRONG_VERSION"

    done = certify_each(tmp_path, slow | runs)

    for name, cause in causes.items():
        run = done[name]
        assert (run.status, run.steps("failed")) == (1, STEPS), name
        assert cause in run.causes[STEPS[0]]
        assert cause in run.output
        assert all(run.causes[step].startswith("not reached") for step in STEPS[1:])
        page = run.html.read_text()
        assert "Not certified" in page
        assert "hunter2" not in run.output + page
        assert "\x1b" not in run.output
    assert not running(int(child.read_text()))
    assert (done["nothing supported"].status, done["nothing supported"].steps("skipped")) == (
        1,
        STEPS,
    )
    assert done["error"].causes == {"orders.limit": "the client could not do `logon`: no line"}
    # What never comes is not waited for at every step.
    waited = [cause.startswith("waited 2.5 s for the") for cause in done["idle"].causes.values()]
    assert (waited, done["idle"].steps("passed")) == ([True, True, True, False], [])
    assert done["deaf"].outcomes == {"session.test-request": "failed", "orders.bust": "passed"}


def test_the_report_decodes_the_messages_and_keeps_a_clients_text_as_text(tmp_path):
    command = f"echo '</pre><script>document.title=1</script>' >&2; {PLAIN} rejects-restatements"
    steps = ["orders.limit", "orders.fok", "post-only.slides"]
    (run,) = certify_each(tmp_path, {1: [*steps, "--client", command, *PATIENT]}).values()
    assert list(run.outcomes.values()) == ["passed", "skipped", "failed"]
    assert "\x1b" not in run.output
    assert "hunter2" not in run.html.read_text()
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on PATH")

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        fetched = []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(run.html.as_uri())

        assert fetched == [run.html.as_uri()]
        assert page.locator("script, img, b b").count() == 0
        assert page.inner_text("h1") == "Not certified"
        assert page.inner_text("#tally") == "1 passed, 1 failed, 1 skipped"
        assert "<script>document.title=1</script>" in page.inner_text("#stderr")
        assert "REJECTED_OUR_MESSAGE" in page.inner_text(".finding")
        assert "58\tText\t<script>no such tag</script>" in page.inner_text(".evidence")
        step = page.locator("[id='orders.limit']")
        step.locator("summary").first.click()
        order = step.locator(".message", has_text="NewOrderSingle").first
        order.locator("summary").click()
        assert "54\tSide\t1 BUY" in order.inner_text()
        assert "1\tAccount\t<img src=x" in order.inner_text()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "name a suite"),
        ("order", "there is no suite 'order'; did you mean 'orders'"),
        ("orders.busts", "there is no step 'orders.busts'; did you mean 'orders.bust'"),
        ("all --fix-version 4.3", "--fix-version: '4.3' is not served"),
        ("all --client ' '", "--client is empty"),
        ("all --step-timeout 0", "--step-timeout is 0"),
        ("all --step-timeout nan", "--step-timeout is nan"),
        ("all --symbol ''", "--symbol: "),
        ("all --html folder", "--html: cannot write folder: Is a directory"),
        ("all --html old --junit old/x.xml", "--junit: cannot write old/x.xml: Not a directory"),
        ("all --junit old --html ./old", "are both old"),
    ],
)
def test_bad_usage_is_refused_before_the_run(arguments, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("folder").mkdir()
    Path("old").write_text("an earlier report")

    done = CliRunner().invoke(app, ["certify", "--client", "touch ran", *shlex.split(arguments)])

    assert done.exit_code == 2
    assert said in done.output
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder", "old"]
    assert Path("old").read_text() == "an earlier report"


def test_the_list_the_help_and_the_manual_agree():
    listed = CliRunner().invoke(app, ["certify", "--list"]).output
    helped = CliRunner().invoke(app, ["certify", "--help"]).output
    rows = re.findall(r"^\| `([\w-]+)` \| (.*) \|$", PAGE.split("## Options")[0], re.MULTILINE)

    assert re.findall(r"^  (\S+)  +\w", listed, re.MULTILINE) == STEPS
    assert [f"{suite}.{step}" for suite, steps in rows for step in steps.split(", ")] == STEPS
    reference = (
        (ROOT / "docs" / "commands.md").read_text().split("fixgw certify`")[1].split("##")[0]
    )
    options = set(re.findall(r"^  (--[\w-]+)", helped, re.MULTILINE))
    assert options == set(re.findall(r"^\| `(--[\w-]+)`", reference, re.MULTILINE))
