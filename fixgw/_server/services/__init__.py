"""Joins the core to the sessions: the clock, requests in, and reports and market data out."""
