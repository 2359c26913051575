"""Calls a running exchange's control API, and prints what it says."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode

from .exits import BAD_INPUT, CHECK_FAILED, fail

if TYPE_CHECKING:
    from urllib.error import HTTPError

_SHOWN_IF_SET = frozenset({"waiting_reason", "imbalance", "bands", "short_sale_period"})


@dataclass(frozen=True)
class Remote:
    url: str
    token: str | None
    as_json: bool

    def get(self, path: str, **query: object) -> Any:
        given = {name: value for name, value in query.items() if value is not None}
        return self._call("GET", f"{path}?{urlencode(given)}" if given else path, None)

    def post(self, path: str, **body: object) -> Any:
        given = {name: value for name, value in body.items() if value is not None}
        return self._call("POST", path, json.dumps(given).encode())

    def pages(self, path: str, last: int | None = None, **query: object) -> list[Any]:
        items: list[Any] = []
        after: int | None = 0
        while after is not None:
            page = self.get(path, after=after, limit=10_000, **query)
            items, after = items + page["items"], page["next"]
        return items[-last:] if last else items

    def show(self, answer: Any, columns: str = "") -> None:
        """Rows as a table of `columns`, or one record as a line for each key."""
        if self.as_json:
            print(json.dumps(answer, indent=2))
        elif isinstance(answer, list):
            _print_table(answer, columns.split())
        else:
            for key, value in answer.items():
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
            if answer.get("orders"):
                print()
                _print_table(answer["orders"], columns.split())

    def show_row(self, row: Any, columns: str) -> None:
        self.show(row if self.as_json else [row], columns)

    def _call(self, method: str, path: str, body: bytes | None) -> Any:
        from http.client import HTTPException
        from urllib.error import HTTPError
        from urllib.request import ProxyHandler, Request, build_opener

        url = self.url if "://" in self.url else f"http://{self.url}"
        headers = {"Content-Type": "application/json"}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        try:
            request = Request(url.rstrip("/") + path, body, headers, method=method)
            # A company's proxy cannot reach this machine's loopback.
            with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
                return json.load(response)
        except HTTPError as error:
            fail(_detail(error), BAD_INPUT if error.code < 500 else CHECK_FAILED)
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", error)
            mend = "start one with `fixgw serve`, or pass --url"
            fail(f"no exchange answers at {url} ({cause}); {mend}", CHECK_FAILED)


def path_of(name: str, under: str = "instruments") -> str:
    return f"/api/{under}/{quote(name, safe='', errors='replace')}"


def _detail(error: "HTTPError") -> str:
    try:
        return str(json.load(error)["detail"])
    except (ValueError, KeyError, TypeError):
        return f"{error.url} answered {error.code} {error.reason}; is it fixgw's control port?"


def _cell(value: object) -> str:
    if isinstance(value, Mapping):
        if "exec_id" in value:
            value = f"{value['session']}:{value['cl_ord_id']}".removesuffix(":")
        else:
            value = value.get("text") or [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, list):
        value = " ".join(value) or None
    text = "-" if value is None else str(value)
    return text if text.isprintable() else repr(text)[1:-1]


def _print_table(rows: Sequence[Mapping[str, object]], columns: list[str]) -> None:
    lines = [[name.upper() for name in columns]]
    lines += [[_cell(row[name]) for name in columns] for row in rows]
    widths = [max(len(line[index]) for line in lines) for index in range(len(columns))]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())
