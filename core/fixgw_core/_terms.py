"""The path that the first release's guide to writing a rulebook gave."""

from ._model.order_terms import *  # noqa: F403
