"""Plays scenarios, each on an exchange that is as new."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from time import monotonic

from fixgw._fix.display import harmless
from fixgw.testing import Exchange, ExchangeError, Unmet
from fixgw.testing._process import Pool

from ..junit import Case
from .player import Player, UnexpectedRefusal
from .scenario import Scenario

_SHOWN_IN_A_FAILURE = 40


def play_all(scenarios: Sequence[Scenario], versions: Sequence[str]) -> Iterator[Case]:
    """`versions`, if there are any, take the place of each scenario's own."""
    with closing(Pool()) as pool:
        for index, scenario in enumerate(scenarios):
            pool.prepare(scenario.launch)
            # The next exchange starts while this one does.
            for following in scenarios[index + 1 :]:
                if following.launch != scenario.launch:
                    pool.prepare(following.launch)
                    break
            chosen = versions or scenario.versions
            for version in chosen:
                suffix = f" [FIX {version}]" if list(chosen) != ["4.4"] else ""
                yield play(pool, scenario, version, harmless(scenario.name) + suffix)


def play(pool: Pool, scenario: Scenario, version: str, name: str) -> Case:
    """The detail of a case that passed is its conversation."""
    began, label = monotonic(), harmless(scenario.label)
    try:
        process = pool.fresh(scenario.launch)
        exchange = Exchange._on(process)
    except ExchangeError as error:
        headline = f"{label}: {str(error).splitlines()[0]}"
        return Case(label, name, "failed", monotonic() - began, headline, f"{label}: {error}")
    with exchange:
        began, exchange.timeout = monotonic(), scenario.timeout
        player = Player(exchange, version, clock_runs=process.clock_runs)
        try:
            for player.step, step in enumerate(scenario.steps):
                step.act(player, **step.keys)
                player.poll()
            player.finish()
        except (Unmet, ExchangeError) as error:
            index = error.step if isinstance(error, UnexpectedRefusal) else player.step
            step, cause = scenario.steps[index], error if process.alive else process.exit_reason()
            first, *rest = str(cause).split("\n")
            headline = harmless(f"{scenario.path}:{step.line}: step {index + 1} ({step.name}): ")
            headline += harmless(first)
            lines = [headline, *map(harmless, rest), "", exchange.conversation(_SHOWN_IN_A_FAILURE)]
            return Case(label, name, "failed", monotonic() - began, headline, "\n".join(lines))
        if not process.alive:
            cause = f"{label}: {process.exit_reason()}"
            return Case(label, name, "failed", monotonic() - began, cause.split("\n")[0], cause)
        return Case(label, name, "passed", monotonic() - began, "", exchange.conversation(None))
