"""Every session that has logged on, by its name in the core."""

from collections.abc import Callable

from fixgw._dialects.dialect import Counterparty
from fixgw._dialects.registry import DIALECTS
from fixgw._fix.dictionary import dictionary
from fixgw._fix.engines import ENGINES
from fixgw._fix.reader import Reader, reader
from fixgw._fix.versions import VERSIONS, Version
from fixgw_config import Config
from fixgw_config._schema import Session as Profile

from .adapter import load
from .faults import Faults
from .findings import Findings
from .ids import SessionId
from .journal import Journal
from .message_log import MessageLog
from .sender import Sender
from .session import Application, Session


class Sessions(dict[str, Session]):
    def __init__(
        self,
        config: Config,
        application: Application,
        journal_for: Callable[[str], Journal],
        message_log: MessageLog,
        findings: Findings,
    ) -> None:
        # For configured clients that have yet to log on. The first session of each takes its own.
        self.faults_in_advance = {profile.comp_id: Faults() for profile in config.sessions}
        self._config = config
        self._application, self._journal_for = application, journal_for
        self._message_log, self._findings = message_log, findings

    def profile(self, comp_id: str, sub_id: str | None = None) -> Profile:
        return self._config._session(comp_id, sub_id) or Profile.model_construct(comp_id=comp_id)

    def reader(self, version: Version, profile: Profile) -> Reader:
        messages, strict = DIALECTS[profile.dialect].messages, profile.validation == "strict"
        return reader(dictionary(version, messages, strict), self._config.limits.group_entries)

    def counterparty(self, version: Version, session_id: SessionId) -> Counterparty:
        profile = self.profile(session_id.theirs, session_id.sub_id)
        engine = ENGINES[profile.engine or self._config.fix.engine]
        return Counterparty(DIALECTS[profile.dialect], version, session_id.owner, profile, engine)

    def load_dictionaries(self) -> None:
        """Loading one at a first logon would hold up whoever is already trading."""
        for profile in (self.profile(""), *self._config.sessions):
            for version in VERSIONS:
                load(self.reader(version, profile).dictionary)

    def open(self, version: Version, session_id: SessionId) -> Session:
        client = self.counterparty(version, session_id)
        sender = Sender(session_id, client, self._message_log, self._journal_for(client.owner))
        its_reader = self.reader(version, client.profile)
        self[client.owner] = session = Session(
            session_id, client, its_reader, sender, self._application, self._findings
        )
        if armed := self.faults_in_advance.get(session_id.theirs):
            sender.faults.update(armed)
            armed.clear()
        return session
