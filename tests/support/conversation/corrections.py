"""Fields in which we differ from the recorded release on purpose. Neither side shows them."""

import re

# A message's type, and a pattern for the fields, each with its "|" before it.
_CORRECTIONS = [
    # FIX 4.2 requires LastShares and LastPx on every report but a status.
    ("8", r"\|32=0\|31=0(?=\|)"),
    # A Logon with NextExpectedMsgSeqNum is answered with one.
    ("A", r"\|789=\d+"),
]


def corrected(message):
    """Without its BodyLength either, which the framing of each message has already proved."""
    for kind, fields in _CORRECTIONS:
        if f"|35={kind}|" in message:
            message = re.sub(fields, "", message)
    return re.sub(r"^(8=[^|]*)\|9=\d+", r"\1", message)
