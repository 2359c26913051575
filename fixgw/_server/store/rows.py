"""Writes many rows with each statement, which halves what a row costs."""

import sqlite3
from typing import Final

# Few sizes, so that their statements stay prepared.
_SIZES: Final = (64, 16, 4, 1)


class Inserter:
    def __init__(
        self, connection: sqlite3.Connection, verb: str, table: str, width: int, conflict: str = ""
    ) -> None:
        self._execute = connection.execute
        row = f"({', '.join('?' * width)})"
        self._statements = [
            (size * width, f"{verb} INTO {table} VALUES {', '.join([row] * size)} {conflict}")
            for size in _SIZES
        ]

    def insert(self, values: list[object]) -> None:
        """Row after row, in one list. A bytearray is bound far more quickly than bytes."""
        start = 0
        for size, statement in self._statements:
            while start + size <= len(values):
                self._execute(statement, values[start : start + size])
                start += size
