"""Durable state, in SQLite. docs/state.md describes the format."""
