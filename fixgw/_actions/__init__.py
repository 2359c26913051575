"""The operator's actions, which the server, `fixgw ctl`, the test kit and scenarios all share.

It imports only the standard library, so that `ctl` and the kit start quickly.
"""

from .definition import ACTIONS, Action, Key, Value
from .table import Actions

__all__ = ["ACTIONS", "Action", "Actions", "Key", "Value"]
