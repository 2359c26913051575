"""The `fixgw` fixture and marker. Every pytest run loads this, so it imports nothing until used."""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .testing import Exchange
    from .testing._process import Launch, Pool

_HANDLE = pytest.StashKey["Exchange"]()
_POOL: "pytest.StashKey[Pool]" = pytest.StashKey()
_LOG_LINES = 200


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("fixgw_config", "The preset or config file for fixgw tests that name none")
    parser.addini("fixgw_timeout", "Seconds for which a fixgw wait lasts (5)")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "fixgw(config): the preset, path or dict that the fixgw fixture is to run"
    )


def pytest_unconfigure(config: pytest.Config) -> None:
    if pool := config.stash.get(_POOL, None):
        pool.close()


@pytest.fixture
def fixgw(request: pytest.FixtureRequest) -> Iterator["Exchange"]:
    """A real exchange on free ports, fresh for this test: a `fixgw.testing.Exchange`.

    Point a client at `fixgw.host` and `fixgw.port`, with `fixgw.comp_id` as its TargetCompID.
    `@pytest.mark.fixgw(config="bzx")` chooses a preset, a path or a dict.
    """
    from .testing import Exchange, ExchangeError
    from .testing._process import Pool

    pool = request.config.stash.setdefault(_POOL, Pool())
    try:
        timeout = _timeout(request.config)
        process = pool.fresh(_launch(request))
        exchange = Exchange._on(process)
    except (ExchangeError, ValueError) as error:
        raise pytest.fail.Exception(f"fixgw: {error}", pytrace=False) from None
    exchange.timeout = timeout or exchange.timeout
    request.node.stash[_HANDLE] = exchange
    with exchange:
        yield exchange
    del request.node.stash[_HANDLE]
    if not process.alive:
        pytest.fail(f"fixgw: during this test, {process.exit_reason()}", pytrace=False)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    exchange = item.stash.get(_HANDLE, None)
    if exchange is None or not report.failed:
        return
    sections = {
        "fixgw conversation": exchange.conversation(),
        "fixgw findings": exchange._findings_text(),
        "fixgw log": "\n".join(exchange.log.splitlines()[-_LOG_LINES:]),
    }
    report.sections += [(title, text) for title, text in sections.items() if text]


def _launch(request: pytest.FixtureRequest) -> "Launch":
    from .testing._process import Launch

    root = request.config.rootpath
    if hasattr(request, "param"):
        source = request.param
    elif marker := request.node.get_closest_marker("fixgw"):
        if len(marker.args) + len(marker.kwargs) > 1 or marker.kwargs.keys() - {"config"}:
            raise ValueError('the marker takes one argument: @pytest.mark.fixgw(config="bzx")')
        source = marker.args[0] if marker.args else marker.kwargs.get("config")
    else:
        return Launch.of(request.config.getini("fixgw_config") or None, folder=root)
    if isinstance(source, str | Path):
        folders = (request.path.parent, root, request.config.invocation_params.dir)
        root = next((folder for folder in folders if (folder / source).is_file()), root)
    return Launch.of(source, folder=root)


def _timeout(config: pytest.Config) -> float:
    text = str(config.getini("fixgw_timeout") or 0)
    if not text.replace(".", "", 1).isdecimal():
        raise ValueError(f"fixgw_timeout is '{text}', and should be seconds, such as 2.5")
    return float(text)
