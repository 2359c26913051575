"""Makes one QuickFIX session, with an acceptor of its own."""

from collections.abc import Mapping
from typing import Any

import quickfix

from fixgw._fix.versions import Version

MAX_LATENCY = 120

_SETTINGS = {
    "ConnectionType": "acceptor",
    # Otherwise sequence numbers reset at midnight.
    "NonStopSession": "Y",
    # Its store can be neither pruned nor restored. Our journal serves resends.
    "PersistMessages": "N",
    # The framer has checked both, and the reader may since have taken out tags that we ignore.
    "ValidateLengthAndChecksum": "N",
    "MaxLatency": str(MAX_LATENCY),
    "UseDataDictionary": "N",
}


class Application(quickfix.Application):  # type: ignore[misc]
    """An exception that leaves a callback exits the process, so none may."""

    def _ignore(self, *arguments: Any) -> None:
        pass

    onCreate = onLogon = onLogout = toAdmin = toApp = fromAdmin = fromApp = _ignore


def create(
    application: Application,
    version: Version,
    ours: str,
    theirs: str,
    settings: Mapping[str, str] | None = None,
) -> tuple[Any, Any]:
    """The acceptor and its session, which lives only as long as the acceptor does.

    There is no log factory: the binding's Python one frees a lock twice, and corrupts the heap.
    """
    values = quickfix.Dictionary()
    for key, value in {**_SETTINGS, **(settings or {})}.items():
        values.setString(key, value)
    values.setString("DefaultApplVerID", version.appl_ver_id or "")
    session_id = quickfix.SessionID(version.begin_string, ours, theirs)
    all_settings = quickfix.SessionSettings()
    all_settings.set(session_id, values)
    acceptor = quickfix.SocketAcceptor(application, quickfix.MemoryStoreFactory(), all_settings)
    # Not from the registry, which is global to the process and may hold a namesake.
    return acceptor, acceptor.getSession(session_id)
