"""Takes a conversation's steps against a real server, to record them or to compare.

A step is one of these, and has in `heard` what each line was then sent:

    {"line": NAME, "send": [MESSAGE, ...]}       one write; it connects if need be
    {"line": NAME, "hang_up": true}
    {"get": PATH, "answer": [STATUS, JSON]}
    {"post": PATH, "body": JSON, "answer": [STATUS, JSON]}
    {"restart": true}                            a kill, and a start on the same state

A line's name is a CompID and a BeginString, and then anything that tells two connections apart.
"""

import json
import lzma
import select
import socket
import sys
from collections import defaultdict
from itertools import zip_longest

from ..server import FIXGW, Server
from .corrections import corrected, corrected_answer
from .wire import CLOSED, Line, fields_of, masked

_PATIENCE = 15
_WALL_TIMED = ("/api/messages", "/api/findings", "/api/sessions")


def save(path, recording):
    text = json.dumps(recording, separators=(",", ":"))
    path.write_bytes(lzma.compress(text.encode(), preset=9 | lzma.PRESET_EXTREME))


def load(path):
    return json.loads(lzma.decompress(path.read_bytes()))


def unpack_state(packed, folder):
    """Where a `Player` in that folder finds it."""
    (folder / "state").mkdir()
    (folder / "state" / "state.sqlite3").write_bytes(lzma.decompress(packed.read_bytes()))


def command_of(checkout):
    """Runs the source in another checkout, whatever this environment has installed."""
    paths = ":".join(str(checkout.resolve() / part) for part in ("", "core", "config"))
    return ["env", f"PYTHONPATH={paths}", "FIXGW_COMPILED=0", sys.executable, "-m", "fixgw"]


class Player:
    def __init__(self, folder, config, durable, command=FIXGW, sending_times=()):
        state = ("--state", str(folder / "state")) if durable else ()
        self._start = lambda: Server(folder, config, *state, command=command)
        self.server = self._start()
        self.lines = {}
        self.sending_times = defaultdict(dict, sending_times)

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self._drop_lines()
        if failure and "Traceback" in self.server.log:
            print(self.server.log[self.server.log.index("Traceback") :][:4000], file=sys.stderr)
        try:
            self.server.stop()
        except AssertionError:
            if not failure:
                raise

    def record(self, step):
        """Takes a step, and writes into it all that came of it."""
        if answer := self._take(step):
            step["answer"] = answer
        heard = defaultdict(list)
        while not _has_ended(step, heard) and self._listen(heard, 2):
            pass
        self._settle()
        while self._listen(heard, 0):
            self._settle()
        step["heard"] = dict(sorted(heard.items()))
        return step

    def replay(self, steps):
        """Raises an AssertionError at the first step that goes otherwise than it did."""
        for number, step in enumerate(steps):
            answer, heard = self._take(step), defaultdict(list)
            expected = {name: list(map(corrected, said)) for name, said in step["heard"].items()}
            while _is_short(heard, expected) and self._listen(heard, _PATIENCE):
                pass
            # With no reply to wait for, an unwanted one would be blamed on a later step.
            if ("send" in step and step["line"] not in expected) or step is steps[-1]:
                self._settle()
            self._listen(heard, 0)
            answers = [corrected_answer(step, each) for each in (step.get("answer"), answer)]
            problems = list(_differences(*answers, "the answer"))[:6]
            if problems or heard != expected:
                self._settle()
                self._listen(heard, 0.2)
                problems += _unlike(expected, heard)
                raise AssertionError(_account(steps, number, problems))

    def _take(self, step):
        if "send" in step:
            if (name := step["line"]) not in self.lines:
                self.lines[name] = Line(self.server.port, name.split()[1], self.sending_times[name])
            self.lines[name].send(step["send"])
        elif "hang_up" in step:
            self.lines[step["line"]].socket.shutdown(socket.SHUT_WR)
        elif "restart" in step:
            self.server.kill()
            self._drop_lines()
            self.server = self._start()
        else:
            http, path = self.server.http, step.get("get") or step["post"]
            response = http.get(path) if "get" in step else http.post(path, json=step["body"])
            return [response.status_code, _masked(response.json(), path.startswith(_WALL_TIMED))]
        return None

    def _settle(self):
        """Each call takes the server round its loop, which reads and writes every socket."""
        for _ in range(2):
            self.server.get("/health")

    def _listen(self, heard, seconds):
        names = {line.socket: name for name, line in self.lines.items()}
        ready = select.select(list(names), [], [], seconds)[0]
        for name in map(names.get, ready):
            if messages := self.lines[name].receive():
                heard[name] += map(corrected, messages)
            if CLOSED in messages:
                self.lines.pop(name).socket.close()
        return bool(ready)

    def _drop_lines(self):
        while self.lines:
            self.lines.popitem()[1].socket.close()


def _has_ended(step, heard):
    """A long write takes many turns, so it ends with a TestRequest."""
    replies = heard.get(step.get("line"), [])
    if CLOSED in replies:
        return True
    last = fields_of(step.get("send", [""])[-1])
    if last.get("35") == "A":
        return bool(replies)
    if mark := last.get("112", "").startswith("end") and last["112"]:
        return any(f"|112={mark}|" in reply or "|35=2|" in reply for reply in replies)
    return "hang_up" not in step


def _is_short(heard, expected):
    right_so_far = all(got == expected.get(name, [])[: len(got)] for name, got in heard.items())
    return right_so_far and heard != expected


def _masked(value, wall_timed):
    if isinstance(value, dict):
        wall = ("time", "now") if wall_timed else ()
        # The facts of a wrong CheckSum.
        wall += ("given", "right") if "right" in value else ()
        return {
            key: "<wall>" if key in wall and each else _masked(each, wall_timed)
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [_masked(each, wall_timed) for each in value]
    return corrected(masked(value)) if isinstance(value, str) else value


def _differences(expected, actual, place):
    """A later release may add keys."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key, each in expected.items():
            yield from _differences(each, actual.get(key, "<missing>"), f"{place}.{key}")
    elif isinstance(expected, list) and isinstance(actual, list):
        for index, pair in enumerate(zip_longest(expected, actual, fillvalue="<missing>")):
            yield from _differences(*pair, f"{place}[{index}]")
    elif (corrected(expected) if isinstance(expected, str) else expected) != actual:
        yield f"{place}:\n  expected {expected!a}\n  actual   {actual!a}"


def _unlike(expected, heard):
    """The first wrong message on each line."""
    for name in sorted({*expected, *heard}):
        wanted, got = expected.get(name, []), heard.get(name, [])
        for index, (old, new) in enumerate(zip_longest(wanted, got, fillvalue="nothing")):
            if old != new:
                text = f"{name} was sent {len(got)} for {len(wanted)}, and number {index + 1} is:"
                text += f"\n  expected {old!a}\n  actual   {new!a}"
                if "nothing" not in (old, new):
                    old, new = old.split("|"), new.split("|")
                    lost, added = [f for f in old if f not in new], [f for f in new if f not in old]
                    text += f"\n  lost {lost!a}, added {added!a}" if lost or added else ""
                yield text
                break


def _account(steps, number, problems):
    before = [f"After step {number - 1}, {describe(steps[number - 1], 3)}"] if number else []
    return "\n".join([f"Step {number} differs: {describe(steps[number])}", *problems, *before])


def describe(step, most=100):
    if "send" in step:
        return f"{step['line']} sends" + "".join(f"\n  {each!a}" for each in step["send"][-most:])
    return json.dumps({key: step[key] for key in step if key not in ("heard", "answer")})
