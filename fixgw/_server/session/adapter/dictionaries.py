"""Loads each of our dictionaries into QuickFIX once, for all sessions to share."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import quickfix

from fixgw._fix.dictionary import Dictionary
from fixgw._fix.message import Fault, Malformed

from .factory import Application, create

_FAULTS = {
    quickfix.InvalidTagNumber: Fault.INVALID_TAG,
    quickfix.RequiredTagMissing: Fault.MISSING_TAG,
    quickfix.TagNotDefinedForMessage: Fault.TAG_NOT_FOR_MESSAGE,
    quickfix.NoTagValue: Fault.NO_VALUE,
    quickfix.IncorrectTagValue: Fault.BAD_VALUE,
    quickfix.IncorrectDataFormat: Fault.BAD_FORMAT,
    quickfix.RepeatedTag: Fault.REPEATED_TAG,
    quickfix.TagOutOfOrder: Fault.OUT_OF_ORDER,
}


@dataclass(frozen=True)
class _Loaded:
    acceptor: Any
    provider: Any
    transport: Any


@cache
def _load(dictionary: Dictionary) -> _Loaded:
    with TemporaryDirectory(prefix="fixgw-") as folder:
        application, transport = Path(folder, "application.xml"), Path(folder, "transport.xml")
        application.write_bytes(dictionary.xml())
        transport.write_bytes(dictionary.xml(transport=bool(dictionary.version.appl_ver_id)))
        settings = {
            "UseDataDictionary": "Y",
            "DataDictionary": str(application),
            "AppDataDictionary": str(application),
            "TransportDataDictionary": str(transport),
            "ValidateFieldsOutOfOrder": "Y" if dictionary.strict else "N",
        }
        # The binding cannot make a provider, only pass one from a session that has it.
        acceptor, session = create(Application(), dictionary.version, "\x02", "\x02", settings)
        validator = quickfix.DataDictionary(str(transport))
    validator.checkFieldsOutOfOrder(dictionary.strict)
    return _Loaded(acceptor, session.getDataDictionaryProvider(), validator)


def load(dictionary: Dictionary) -> Any:
    """It gives what a session takes the dictionary from."""
    return _load(dictionary).provider


def logon_fault(dictionary: Dictionary, text: str) -> Malformed | None:
    """Validates a Logon by itself: a session drops an invalid one without saying why."""
    validator = _load(dictionary).transport
    try:
        validator.validate(quickfix.Message(text, validator, False))
    except tuple(_FAULTS) as error:
        return Malformed(_FAULTS[type(error)], str(error.field))
    return None
