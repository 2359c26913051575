"""A FIX exchange emulator. Its interfaces are the command line, FIX and the control API."""
