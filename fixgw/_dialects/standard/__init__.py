"""FIX requests into the core's commands, and its events into FIX. Functions only; no state."""
