"""The benchmark behind `scripts/bench`."""

from fixgw import _compiled

# The rows in the core alone measure it as the server runs it.
_compiled.activate()
