"""The path that the first release's guide to writing a rulebook gave."""

from ._model.parameters import *  # noqa: F403
