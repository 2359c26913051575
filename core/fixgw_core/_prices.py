"""The path that the first release's guide to writing a rulebook gave."""

from ._model.prices import *  # noqa: F403
