"""A FIX exchange emulator.

Its interfaces are the command line, FIX, the control API and `fixgw.testing`. Every pytest run
imports this file, so it imports nothing.
"""
