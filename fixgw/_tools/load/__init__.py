"""A load generator for any FIX acceptor."""

from .driver import drive
from .plan import Flow, Plan
from .result import Result

__all__ = ["Flow", "Plan", "Result", "drive"]
