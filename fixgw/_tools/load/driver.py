"""Runs a plan: logs every client on, sends its orders, and waits for every answer."""

import secrets
import select
import selectors
import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from itertools import repeat
from time import perf_counter, process_time, sleep

from .client import Client, Failed, State
from .plan import HEARTBEAT_SECONDS, Plan
from .result import Result

# The most orders that are made between polls of the sockets.
_BATCH = 200
_POLL_SECONDS = 0.1
_LOGOUT_SECONDS = 2.0
# Waking for each small write would take CPU time from the acceptor. So behind a deep pipeline,
# replies gather for this share of the last latency, within these limits.
_GATHER, _GATHER_LEAST, _GATHER_MOST = 0.02, 0.0001, 0.001

INTERRUPTED = "interrupted"


def drive(plan: Plan, progress: Callable[[Result], None] = lambda result: None) -> Result:
    """Whatever goes wrong, the result has the figures so far and says why."""
    with ExitStack() as closing:
        run = _Run(plan, progress, closing)
        try:
            run.log_on()
            run.measure()
        except Failed as failure:
            run.result.failure = str(failure)
        except KeyboardInterrupt:
            run.result.failure = INTERRUPTED
        with suppress(Failed, KeyboardInterrupt):
            run.log_out()
    return run.result


class _Run:
    def __init__(self, plan: Plan, progress: Callable[[Result], None], closing: ExitStack) -> None:
        self.result = Result(plan)
        self._plan, self._progress, self._closing = plan, progress, closing
        self._selector = closing.enter_context(selectors.DefaultSelector())
        self._clients: list[Client] = []
        # Those whose sockets are full, and those that may have room for more orders.
        self._blocked: set[Client] = set()
        self._ready: set[Client] = set()
        self._started = self._heartbeat_at = perf_counter()

    def log_on(self) -> None:
        plan = self._plan
        # An acceptor remembers ClOrdIDs, so each run has its own. They fit in 20 characters.
        run, cycle = secrets.token_hex(5).encode() + b"-", plan.cycle()
        for number in range(plan.clients):
            client = Client(self._connect(), number, run, cycle, self.result)
            self._clients.append(client)
            self._selector.register(client.sock, selectors.EVENT_READ, client)
            self._write(client)
            if not self._wait_for([client], State.SENDING, plan.timeout):
                raise Failed(
                    f"{plan.address} did not answer the logon of {client.comp_id} within "
                    f"{plan.timeout:g} s; is it a FIX port, and does it need --tls?"
                )

    def measure(self) -> None:
        result, clients = self.result, self._clients
        self._started, cpu = perf_counter(), process_time()
        try:
            self._send_all()
            # Fills follow acknowledgements, and are part of the work.
            for client in clients:
                client.drain()
                self._write(client)
            if not self._wait_for(clients, State.DRAINED, self._plan.timeout):
                raise Failed(
                    "the acceptor answered every order, but not the TestRequest after them "
                    f"within {self._plan.timeout:g} s"
                )
        finally:
            result.cpu_share = (process_time() - cpu) / (perf_counter() - self._started)
            result.seconds = max(max(c.reported_at for c in clients) - self._started, 0)

    def log_out(self) -> None:
        leaving = [c for c in self._clients if c.state in (State.SENDING, State.DRAINED)]
        for client in leaving:
            client.log_out()
            self._write(client)
        self._wait_for(leaving, State.CLOSED, min(_LOGOUT_SECONDS, self._plan.timeout))

    def _send_all(self) -> None:
        plan, result = self._plan, self.result
        send = self._send_due if plan.rate else self._fill_windows
        self._ready.update(self._clients)
        answered, moved_at, progress_at = 0, self._started, self._started
        while answered < plan.orders:
            idle = answered == result.sent
            self._poll(send())
            now = perf_counter()
            if idle or answered != result.answered:
                answered, moved_at = result.answered, now
            elif now - moved_at > plan.timeout:
                raise Failed(self._stalled())
            if now - progress_at > _POLL_SECONDS:
                progress_at, result.seconds = now, now - self._started
                self._progress(result)

    def _fill_windows(self) -> float:
        """An order is meant to go as soon as there is room for it. Returns how long to wait."""
        ready, self._ready = self._ready, set()
        for client in ready:
            room = min(self._plan.window - len(client.waiting), client.share - client.sent)
            if room > 0:
                client.order(repeat(perf_counter(), min(room, _BATCH)))
                self._write(client)
            if room > _BATCH:
                self._ready.add(client)
        if self._ready:
            return 0
        if self._plan.window >= _BATCH and (latencies := self.result.latencies):
            gather = min(latencies[-1] * _GATHER, _GATHER_MOST)
            if gather >= _GATHER_LEAST:
                sleep(gather)
        return _POLL_SECONDS

    def _send_due(self) -> float:
        """The schedule never slips, so a slow acceptor pays for every order that it delays."""
        plan, result, clients, now = self._plan, self.result, self._clients, perf_counter()
        assert plan.rate
        first = result.sent
        end = min(int((now - self._started) * plan.rate) + 1, plan.orders, first + _BATCH)
        times = [self._started + number / plan.rate for number in range(first, end)]
        for turn in range(min(len(times), len(clients))):
            client = clients[(first + turn) % len(clients)]
            client.order(times[turn :: len(clients)])
            self._write(client)
        result.lags.extend(now - time for time in times)
        if result.sent == plan.orders:
            return _POLL_SECONDS
        return min(max(self._started + result.sent / plan.rate - perf_counter(), 0), _POLL_SECONDS)

    def _poll(self, wait: float) -> None:
        selector = self._selector
        if 0 < wait < _POLL_SECONDS and hasattr(selector, "fileno"):
            # epoll rounds a wait up to a millisecond, which would all be counted as latency.
            select.select([selector], [], [], wait)
            wait = 0
        for key, events in selector.select(wait):
            client: Client = key.data
            try:
                if events & selectors.EVENT_READ:
                    client.read()
            finally:
                if client.state is State.CLOSED:
                    selector.unregister(client.sock)
            self._ready.add(client)
            if client.unsent:
                self._write(client)
        if perf_counter() - self._heartbeat_at > HEARTBEAT_SECONDS:
            self._heartbeat_at = perf_counter()
            for client in self._clients:
                client.heartbeat()
                self._write(client)

    def _write(self, client: Client) -> None:
        if client.state is State.CLOSED:
            return
        client.write()
        if bool(client.unsent) != (client in self._blocked):
            self._blocked ^= {client}
            events = selectors.EVENT_READ | (selectors.EVENT_WRITE if client.unsent else 0)
            self._selector.modify(client.sock, events, client)

    def _wait_for(self, clients: list[Client], state: State, seconds: float) -> bool:
        """Reports that are still arriving are not a stall."""
        reports, deadline = self.result.reports, perf_counter() + seconds
        for client in clients:
            while client.state is not state:
                if state is State.DRAINED and reports != self.result.reports:
                    reports, deadline = self.result.reports, perf_counter() + seconds
                if perf_counter() > deadline:
                    return False
                self._poll(_POLL_SECONDS)
        return True

    def _connect(self) -> socket.socket:
        plan = self._plan
        try:
            sock = socket.create_connection((plan.host, plan.port), plan.timeout)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            remedy = "check the address, and that the acceptor is running"
            if connected := len(self._clients):
                remedy = f"{connected:,} clients had connected, so check `ulimit -n` at both ends"
            raise Failed(f"cannot connect to {plan.address} ({cause}); {remedy}") from None
        self._closing.enter_context(sock)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if plan.tls:
            try:
                secure = plan.tls.wrap_socket(sock, server_hostname=plan.host)
            except OSError as error:
                remedy = (
                    "check that it serves TLS, and that --ca signed its certificate for this host"
                )
                raise Failed(f"TLS with {plan.address} failed ({error}); {remedy}") from None
            sock = self._closing.enter_context(secure)
        sock.setblocking(False)
        return sock

    def _stalled(self) -> str:
        waits = ((next(iter(c.waiting.items())), c) for c in self._clients if c.waiting)
        (cl_ord_id, _), client = min(waits, key=lambda wait: wait[0][1])
        return (
            f"the acceptor has answered no order for {self._plan.timeout:g} s. Unanswered: "
            f"{self.result.sent - self.result.answered:,}, the oldest being {cl_ord_id.decode()} "
            f"from {client.comp_id}. If it is only slow, raise --timeout"
        )
