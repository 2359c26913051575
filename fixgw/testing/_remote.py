"""The control API, over one kept connection."""

import json
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Lock
from time import monotonic
from typing import Any
from urllib.parse import urlencode, urlsplit

from ._errors import ExchangeError, Refused, is_verdict

# The server closes a connection that idles for 5 s, and a POST cannot safely be tried twice.
_IDLE_SECONDS = 2
_CALL_SECONDS = 120
_PAGE = 10_000

__tracebackhide__ = is_verdict


class Remote:
    def __init__(
        self, url: str, token: str | None, obituary: Callable[[], str | None] = lambda: None
    ) -> None:
        """`obituary` says how the exchange died, if it has."""
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        try:
            parts = urlsplit(self.url)
            kind = {"http": HTTPConnection, "https": HTTPSConnection}[parts.scheme]
            self._connection = kind(parts.hostname or "", parts.port, timeout=_CALL_SECONDS)
        except (KeyError, ValueError, HTTPException):
            raise ExchangeError(f"'{url}' is not a URL such as http://127.0.0.1:8878") from None
        self.host, self._base = parts.hostname or "", parts.path
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"
        self._obituary, self._used, self._lock = obituary, 0.0, Lock()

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
        data = None if body is None else to_json(body).encode()
        status, text = self._exchange(method, path, data)
        try:
            answer = json.loads(text)
            if status < 400:
                return answer
            detail, code = str(answer["detail"]), answer.get("code")
        except (ValueError, KeyError, TypeError):
            problem = f"{self.url}{path} answered {status}, and not in fixgw's JSON"
            raise ExchangeError(f"{problem}; is it the control port?") from None
        raise Refused(detail, code)

    def _exchange(self, method: str, path: str, data: bytes | None) -> tuple[int, bytes]:
        with self._lock:
            if monotonic() - self._used > _IDLE_SECONDS:
                self.close()
            # An interrupted call leaves half an answer on the connection.
            self._used = 0.0
            try:
                self._connection.request(method, self._base + path, data, self._headers)
                response = self._connection.getresponse()
                text = response.read()
            except (OSError, HTTPException) as error:
                self.close()
                silent = f"no exchange answers at {self.url} ({error})"
                raise ExchangeError(self._obituary() or silent) from None
            self._used = monotonic()
            return response.status, text


def to_json(data: object) -> str:
    """Prices, times and paths go as text."""
    return json.dumps(data, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
