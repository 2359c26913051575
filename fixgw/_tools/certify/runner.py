"""Runs the steps against an exchange of their own."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic

import structlog

import fixgw_config
from fixgw._fix.message import Malformed
from fixgw._fix.versions import Version
from fixgw._server.run import Running, serve
from fixgw_core import Refused

from . import routes
from .adapter_driver import AdapterDriver
from .client import ClientUnderTest
from .driver import CLIENT, EXCHANGE, Driver
from .exchange_actions import TICK, ExchangeActions
from .failures import Aborted, Failed, Unsupported, describe_finding
from .logon_steps import LogonSteps
from .manual_driver import ManualDriver
from .step_context import StepContext
from .steps import Step
from .terminal import Terminal
from .verdicts import Result, Verdict

_INTERRUPTED = "the run was interrupted"


@dataclass(frozen=True, slots=True)
class Options:
    version: Version
    config: fixgw_config.Config
    port: int
    control_port: int
    # Seconds for what an engine does by itself, and for what has been prompted.
    timeout: float
    prompt_timeout: float


def configure(symbol: str, host: str, engine: str) -> fixgw_config.Config:
    fix = {"host": host, "comp_id": EXCHANGE, "engine": engine}
    listing = {"symbol": symbol, "tick": TICK}
    return fixgw_config.load({"fix": fix, "clock": {"mode": "manual"}, "instruments": [listing]})


def run(result: Result, options: Options, terminal: Terminal) -> None:
    """Whatever ends the run, `result` has a verdict on every step."""

    async def certify(running: Running) -> None:
        gateway, driver = running.gateway, _driver(result.command, options, running, terminal)
        routes.add(running.app, result, driver)
        client = ClientUnderTest(gateway.listener, driver, options.timeout, options.prompt_timeout)
        exchange = ExchangeActions(gateway, client, options.config.instruments[0].symbol)
        context = StepContext(client, LogonSteps(client, options.version, terminal.say), exchange)
        driver.start(client.wake)
        try:
            await _run_steps(context, result, terminal)
        finally:
            result.stderr = await driver.stop()

    serve(options.config, options.port, options.control_port, certify)
    if len(result.verdicts) < len(result.steps):
        result.stopped = result.stopped or _INTERRUPTED
        result.finish()


def _driver(command: str | None, options: Options, running: Running, terminal: Terminal) -> Driver:
    host = options.config.fix.host
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{options.config.control.host}:{running.control_port}"
    if command is None:
        terminal.welcome(f"{host}:{running.fix_port}", url, options.version.begin_string)
        return ManualDriver(terminal.say)
    environment = {
        "FIXGW_HOST": host,
        "FIXGW_PORT": str(running.fix_port),
        "FIXGW_BEGIN_STRING": options.version.begin_string,
        "FIXGW_SENDER_COMP_ID": CLIENT,
        "FIXGW_TARGET_COMP_ID": EXCHANGE,
    }
    return AdapterDriver(command, environment)


async def _run_steps(context: StepContext, result: Result, terminal: Terminal) -> None:
    for step in result.steps:
        terminal.begin(step)
        verdict, started = Verdict(step, "failed"), monotonic()
        with _stopping(result):
            await _run_step(context, step, verdict)
        verdict.seconds, verdict.findings = monotonic() - started, context.client.take_findings()
        if result.stopped:
            verdict.cause = result.stopped
        elif verdict.findings and verdict.outcome != "failed":
            verdict.outcome, verdict.cause = "failed", describe_finding(verdict.findings[0])
        result.verdicts.append(verdict)
        terminal.verdict(verdict)
        if not result.stopped and step is not result.steps[-1]:
            with _stopping(result):
                await _clean_up(context, verdict)
        verdict.entries = context.transcript.take_entries()
        if result.stopped:
            return


@contextmanager
def _stopping(result: Result) -> Iterator[None]:
    try:
        yield
    except Aborted as aborted:
        result.stopped = str(aborted)
    except asyncio.CancelledError:
        result.stopped = _INTERRUPTED
    except Exception as error:
        # The steps so far still get their reports.
        structlog.get_logger().exception("a certification step could not be run")
        result.stopped = f"fixgw has a fault: {error!r}"


async def _run_step(context: StepContext, step: Step, verdict: Verdict) -> None:
    context.client.begin(step.name)
    try:
        if step.heartbeat:
            await context.logon.ready(step.heartbeat)
        await step.script(context)
        await context.conclude()
        verdict.outcome = "passed"
    except Failed as failure:
        verdict.cause, verdict.evidence = failure.cause, failure.evidence
    except Refused as refused:
        # Such as a fill of an order that the client has cancelled unasked.
        verdict.cause = f"the step could not go on from what the client had done: {refused}"
    except Malformed as malformed:
        verdict.cause = f"the client's message has tag {malformed.tag} missing or ill-formed"
    except Unsupported as unsupported:
        verdict.outcome, verdict.cause = "skipped", str(unsupported)
    context.client.driver.withdraw()


async def _clean_up(context: StepContext, verdict: Verdict) -> None:
    """The next step starts from an empty, open book and a healthy session."""
    mark = context.transcript.mark()
    context.exchange.clear()
    if context.transcript.mark() > mark or verdict.outcome != "passed":
        await context.logon.recover()
    context.client.stop_judging()
