"""One certification run, so that the processes that are forked from this one find all loaded."""

import gc
import os
import signal
import tempfile
from pathlib import Path

from .certify import PLAIN, certify

_handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
_errors = os.dup(2)
with tempfile.TemporaryDirectory() as _folder:
    certify(["session.logon", "--client", PLAIN], Path(_folder, "run"))
os.dup2(_errors, 2)
for _number, _handler in _handlers.items():
    signal.signal(_number, _handler)
gc.freeze()
