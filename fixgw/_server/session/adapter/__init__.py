"""The QuickFIX adapter. Only this package imports `quickfix`.

QuickFIX's acceptor makes each session, and is then never started or polled: we hand whole messages
to `Session.next`, and collect what its callbacks say. docs/architecture.md says why.

Importing resets the SIGINT handler, so install signal handlers afterwards.
"""

from .callbacks import Notice
from .dictionaries import load, logon_fault
from .factory import MAX_LATENCY
from .quickfix_session import QuickFixSession

__all__ = ["MAX_LATENCY", "Notice", "QuickFixSession", "load", "logon_fault"]
