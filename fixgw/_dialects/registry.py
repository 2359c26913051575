"""The dialects that a session can name."""

from .dialect import Dialect
from .extended import EXTENDED
from .standard import STANDARD

DIALECTS: dict[str, Dialect] = {dialect.name: dialect for dialect in (STANDARD, EXTENDED)}
