"""A connection's first message: finds its session, or refuses it and says why."""

import re
from collections import deque
from dataclasses import dataclass
from time import time_ns

import structlog

from fixgw._dialects.registry import DIALECTS
from fixgw._dialects.replies import Logout
from fixgw._fix.message import Fields
from fixgw._fix.text import decode
from fixgw._fix.versions import VERSIONS, find_version
from fixgw_config import Config
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits, logon_checks, reasons
from .findings import FindingCode, Findings
from .ids import SessionId
from .journal import MemoryJournal
from .message_log import MessageLog
from .receiver import Receiver
from .sender import Sender
from .session import Link, Session
from .sessions import Sessions

_log = structlog.get_logger()

_HEADER = re.compile(r"(?:^|\x01)(8|49|56|50|57|142|143)=([^\x01]{1,64})(?=\x01)")
_BEGIN_STRING = re.compile(r"FIXT?\.[0-9]\.[0-9]")


@dataclass(frozen=True, slots=True)
class Refusal:
    time: int
    address: str
    # BeginString and the CompIDs, as far as they could be read.
    identity: Fields
    reason: Reason


class Logons:
    def __init__(
        self, config: Config, sessions: Sessions, message_log: MessageLog, findings: Findings
    ) -> None:
        self.refusals: deque[Refusal] = deque(maxlen=limits.REFUSALS)
        self.message_log = message_log
        self._config, self._sessions, self._findings = config, sessions, findings
        # Connections with a session; and those without one, oldest first.
        self._admitted: set[Link] = set()
        self._waiting: dict[Link, None] = {}

    def await_logon(self, connection: Link) -> None:
        """The longest waiter makes room, so that idle sockets cannot keep a real client out."""
        self._waiting[connection] = None
        if len(self._waiting) > limits.AWAITING_LOGON:
            oldest = next(iter(self._waiting))
            template = "more than {limit} connections are waiting to log on, and this is the oldest"
            reason = because(Code.OVER_LIMIT, template, limit=limits.AWAITING_LOGON)
            self.note_refusal(oldest.address, reason)
            oldest.abort()
            self.forget(oldest)

    def free_slot(self, connection: Link) -> None:
        """It has no session any longer, and only lingers."""
        if connection in self._admitted:
            self._admitted.remove(connection)
            self._waiting[connection] = None

    def forget(self, connection: Link) -> None:
        self._admitted.discard(connection)
        self._waiting.pop(connection, None)

    def session_for(self, data: bytes) -> Session | Reason:
        """The session may have another connection."""
        sessions, most, identity = self._sessions, self._config.limits, _header(data)
        if (version := find_version(identity.get("8"))) is None:
            *others, last = dict.fromkeys(each.begin_string for each in VERSIONS)
            template = f"BeginString(8) is {{given}}; send {', '.join(others)} or {last}"
            return because(Code.WRONG_VERSION, template, given=identity.get("8"))
        # Its dialect is not known until its CompID has been read.
        fields = sessions.reader(version, sessions.profile("")).read(data).fields
        if reason := logon_checks.identity_refusal(self._config, fields):
            return reason
        profile = sessions.profile(fields["49"], fields.get("50"))
        version = find_version(fields["8"], fields.get("1137")) or version
        reader, rules = sessions.reader(version, profile), DIALECTS[profile.dialect].session
        logon = reader.read(data)
        password = profile.password.get_secret_value() if profile.password else None
        reason = rules.logon_refusal(logon.fields, password)
        if reason := reason or logon_checks.logon_refusal(reader.dictionary, logon):
            return reason
        sub_id = profile.sub_id or rules.sub_id(logon.fields)
        session_id = SessionId(fields["8"], fields["56"], fields["49"], sub_id)
        session = sessions.get(session_id.owner)
        if session and session.connection:
            return session
        numbers = (session.next_in, session.sender.next_out) if session else (1, 1)
        if reason := logon_checks.sequence_refusal(fields, *numbers):
            return reason
        if len(self._admitted) >= most.connections:
            template = "the exchange already has its limit of {limit} connections"
            return because(Code.OVER_LIMIT, template, limit=most.connections)
        if session is None and len(sessions) >= most.sessions:
            template = "the exchange already has {limit} sessions; reset it with sessions=true"
            return because(Code.OVER_LIMIT, template, limit=most.sessions)
        return session or sessions.open(version, session_id)

    def admit(self, connection: Link, session: Session, logon: bytes) -> Receiver:
        del self._waiting[connection]
        self._admitted.add(connection)
        session.attach(connection, session.reader.read(logon))
        return Receiver(session, self.message_log)

    def refuse(self, connection: Link, reason: Reason, data: bytes) -> None:
        """Says why in a Logout, where the client can be addressed."""
        self.note_refusal(connection.address, reason, data)
        header = _header(data)
        sub_id = self._sessions.profile(header.get("49", ""), header.get("50")).sub_id or ""
        asked = SessionId(header.get("8", ""), header.get("56", ""), header.get("49", ""), sub_id)
        if data:
            self.message_log.record_in(asked.theirs, data)
        if reason.code == Code.CLOCK_SKEW:
            self._findings.note(asked.theirs, FindingCode.CLOCK_SKEW, reason.explanation, data)
        elif reason.facts.get("problem") == reasons.TOO_LOW:
            text = "its Logon's MsgSeqNum(34) is {received}, and {expected} was expected"
            text = text.format_map(reason.facts)
            self._findings.note(asked.theirs, FindingCode.SEQUENCE_TOO_LOW, text, data)
        if asked.theirs and asked.ours and _BEGIN_STRING.fullmatch(asked.begin_string):
            self._say_logout(connection, asked, header, reason)
        connection.hang_up()

    def note_refusal(self, address: str, reason: Reason, data: bytes = b"") -> None:
        identity = {tag: value for tag, value in _header(data).items() if tag in ("8", "49", "56")}
        self.refusals.append(Refusal(time_ns(), address, identity, reason))
        facts = {"session": identity.get("49"), "address": address}
        _log.warning("logon refused", **facts, reason=str(reason))

    def _say_logout(
        self, connection: Link, asked: SessionId, header: Fields, reason: Reason
    ) -> None:
        """Through a sender of its own, so that it takes none of the real session's numbers."""
        session = self._sessions.get(asked.owner)
        client = self._sessions.counterparty(
            find_version(asked.begin_string) or VERSIONS[-1], asked
        )
        sender = Sender(asked, client, self.message_log, MemoryJournal(1))
        sender.start_at(session.sender.next_out if session else 1)
        sender.attach(connection.send_buffer, client.dialect.session.header(header))
        sender.send(Logout(reason, session.next_in if session else 1))


def _header(data: bytes) -> Fields:
    return dict(reversed(_HEADER.findall(decode(data))))
