"""Calls a running exchange's control API, and prints what it says."""

import json
from collections.abc import Mapping, Sequence
from http.client import HTTPResponse
from typing import Any, NoReturn

from fixgw._fix.escaping import escape
from fixgw.testing._control_client import ControlClient
from fixgw.testing._errors import ExchangeError

from .exits import BAD_INPUT, CHECK_FAILED, fail

_SHOWN_IF_SET = frozenset({"waiting_reason", "imbalance", "bands", "short_sale_period"})


class ShellClient(ControlClient):
    """The control client, with failures that end the command with a message and a status."""

    def __init__(self, url: str, token: str | None, as_json: bool) -> None:
        self._as_json = as_json
        try:
            super().__init__(url, token)
        except ExchangeError as error:
            self._unreachable(error)

    def newest(self, path: str, last: int = 0, **query: Any) -> list[Any]:
        return list(self.pages(path, **query))[-last:]

    def show(self, answer: Any, columns: str = "", *, orders: str = "") -> None:
        """Prints a table of `columns`, or else a line for each key and a table of its `orders`."""
        if self._as_json:
            print(json.dumps(answer, indent=2))
        elif columns:
            _print_table(answer if isinstance(answer, list) else [answer], columns.split())
        else:
            _print_record(answer)
            if answer.get("orders"):
                print()
                _print_table(answer["orders"], orders.split())

    def _unreachable(self, error: Exception) -> NoReturn:
        remedy = "start one with `fixgw serve`, or pass --url"
        fail(f"no exchange answers at {self.url} ({error}); {remedy}", CHECK_FAILED)

    def _not_fixgw(self, path: str, response: HTTPResponse) -> NoReturn:
        answered = f"{self.url}{path} answered {response.status} {response.reason}"
        self._refused(f"{answered}; is it fixgw's control port?", None, response.status)

    def _refused(self, detail: str, code: str | None, status: int) -> NoReturn:
        fail(detail, BAD_INPUT if 300 <= status < 500 else CHECK_FAILED)


def _print_record(record: Mapping[str, Any]) -> None:
    for key, value in record.items():
        if key == "away":
            print(f"{key:<16}{_cell(value['bid'])} x {_cell(value['ask'])}")
        elif key == "imbalance" and value:
            print(f"{key:<16}buy {value['buy']}, sell {value['sell']} at {value['price']}")
        elif key == "bands" and value:
            print(f"{key:<16}{' to '.join(value)}")
        elif key == "short_sale_period" and value:
            print(f"{'short sales':<16}restricted")
        elif not isinstance(value, list | dict) and key not in _SHOWN_IF_SET:
            print(f"{key:<16}{_cell(value)}")


def _cell(value: object) -> str:
    if isinstance(value, Mapping):
        if "exec_id" in value:
            value = f"{value['session']}:{value['cl_ord_id']}".removesuffix(":")
        else:
            value = value.get("text") or [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, list):
        value = " ".join(value) or None
    return "-" if value is None else escape(str(value))


def _print_table(rows: Sequence[Mapping[str, object]], columns: list[str]) -> None:
    lines = [[name.upper() for name in columns]]
    lines += [[_cell(row[name]) for name in columns] for row in rows]
    widths = [max(len(line[index]) for line in lines) for index in range(len(columns))]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
