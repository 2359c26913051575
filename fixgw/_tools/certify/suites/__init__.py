"""The suites, in the order that they run."""

from fixgw_config._values import suggestion

from ..steps import Suite, suite_of
from . import crosses, market_data, market_states, orders, post_only, quotes, session

SUITES = [
    suite_of(module)
    for module in (session, orders, market_states, post_only, quotes, crosses, market_data)
]


def select(names: list[str]) -> list[Suite]:
    """The suites and steps that are named, each once."""
    suites = [*(suite.name for suite in SUITES), "all"]
    steps = [step.name for suite in SUITES for step in suite.steps]
    for name in names:
        if name not in suites and name not in steps:
            kind, known = ("step", steps) if "." in name else ("suite", suites)
            raise ValueError(f"there is no {kind} '{name}'; {suggestion(name, known)}")
    chosen = [
        suite._replace(steps=[s for s in suite.steps if {"all", s.suite, s.name} & set(names)])
        for suite in SUITES
    ]
    return [suite for suite in chosen if suite.steps]
