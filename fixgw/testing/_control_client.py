"""The one client of the control API. The test kit, `fixgw ctl` and the scripts all use it."""

import json
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from threading import Lock
from time import monotonic
from typing import Any
from urllib.parse import urlencode, urlsplit

from ._errors import ExchangeError, Refused, is_users_failure

# The server closes a connection that idles for 5 s, and a POST cannot safely be tried twice.
_IDLE_SECONDS = 2
_PAGE = 10_000

__tracebackhide__ = is_users_failure


class ControlClient:
    """It keeps one connection, and uses no proxy. A query or body leaves out what is None."""

    def __init__(
        self,
        url: str,
        token: str | None = None,
        exit_reason: Callable[[], str | None] = lambda: None,
        timeout: float = 120,
    ) -> None:
        """`exit_reason` says how the exchange's process ended, if it has."""
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        try:
            parts = urlsplit(self.url)
            kind = {"http": HTTPConnection, "https": HTTPSConnection}[parts.scheme]
            self._connection = kind(parts.hostname or "", parts.port, timeout=timeout)
        except (KeyError, ValueError, HTTPException):
            raise ExchangeError(f"'{url}' is not a URL such as http://127.0.0.1:8878") from None
        self.host, self._base = parts.hostname or "", parts.path
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"
        self._exit_reason, self._used, self._lock = exit_reason, 0.0, Lock()

    def close(self) -> None:
        self._connection.close()

    def get(self, path: str, /, **query: object) -> Any:
        given = {name: value for name, value in query.items() if value is not None}
        return self.call("GET", f"{path}?{urlencode(given)}" if given else path, None)

    def post(self, path: str, /, **body: object) -> Any:
        return self.call("POST", path, {k: v for k, v in body.items() if v is not None})

    def pages(self, path: str, /, after: int = 0, **query: object) -> Iterator[Any]:
        following: int | None = after
        while following is not None:
            page = self.get(path, after=following, limit=_PAGE, **query)
            yield from page["items"]
            following = page["next"]

    def call(self, method: str, path: str, body: Mapping[str, object] | None) -> Any:
        response, text = self._request(method, path, None if body is None else to_json(body))
        try:
            answer = json.loads(text)
            if response.status < 400:
                return answer
            detail, code = str(answer["detail"]), answer.get("code")
        except (ValueError, KeyError, TypeError):
            raise self._not_fixgw(path, response) from None
        raise self._refused(detail, code, response.status)

    def _request(self, method: str, path: str, body: str | None) -> tuple[HTTPResponse, bytes]:
        with self._lock:
            if monotonic() - self._used > _IDLE_SECONDS:
                self.close()
            # An interrupted call leaves half an answer on the connection.
            self._used = 0.0
            try:
                self._connection.request(method, self._base + path, body, self._headers)
                response = self._connection.getresponse()
                text = response.read()
            except (OSError, HTTPException, ValueError) as error:
                self.close()
                raise self._unreachable(error) from None
            self._used = monotonic()
            return response, text

    # The three ways that a call fails. `fixgw ctl` words them for a shell.

    def _unreachable(self, error: Exception) -> Exception:
        return ExchangeError(self._exit_reason() or f"no exchange answers at {self.url} ({error})")

    def _not_fixgw(self, path: str, response: HTTPResponse) -> Exception:
        problem = f"{self.url}{path} answered {response.status}, and not in fixgw's JSON"
        return ExchangeError(f"{problem}; is it the control port?")

    def _refused(self, detail: str, code: str | None, status: int) -> Exception:
        return Refused(detail, code)


def to_json(data: object) -> str:
    """Prices, times and paths go as text."""
    return json.dumps(data, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
