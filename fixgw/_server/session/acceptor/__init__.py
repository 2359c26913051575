"""QuickFIX's session layer. Only this package imports `quickfix`.

QuickFIX's acceptor makes each session, and is then never started or polled: the wire hands whole
messages to `Session.next`, and takes the replies from `toAdmin`. docs/architecture.md says why.

Importing resets the SIGINT handler, so install signal handlers afterwards.
"""

from .dictionaries import logon_fault
from .layer import SessionLayer

__all__ = ["SessionLayer", "logon_fault"]
