"""The path that the first release's guide to writing a rulebook gave."""

from ._engine.rulebook import *  # noqa: F403
