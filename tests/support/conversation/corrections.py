"""Fields in which we differ from the recorded release on purpose. Neither side shows them."""

import re

# A message's type, and a pattern for the fields, each with its "|" before it.
_CORRECTIONS = [
    # FIX 4.2 requires LastShares and LastPx on every report but a status.
    ("8", r"\|32=0\|31=0(?=\|)"),
    # A Logon with NextExpectedMsgSeqNum is answered with one.
    ("A", r"\|789=\d+"),
]
# The same, after a BeginString.
_IN_ONE_VERSION = [
    # QuickFIX/J and /n lack 300=7, so a bad quote now has 8.
    ("FIX.4.2", "b", r"\|300=[78](?=\|58=BAD_QUOTE:)"),
    # They lack 368=99 too, so such an entry now has no reason of its own.
    ("FIX.4.4", "b", r"\|368=99(?=\|)"),
]
# What the remedy for a client's Reject now ends with.
_NEW_ADVICE = r"(?<=and 9730 to it)\. For QuickFIX/J, .*"


def corrected(message):
    """Without its BodyLength either, which the framing of each message has already proved."""
    narrow = [row[1:] for row in _IN_ONE_VERSION if message.startswith(f"8={row[0]}|")]
    for kind, fields in _CORRECTIONS + narrow:
        if f"|35={kind}|" in message:
            message = re.sub(fields, "", message)
    message = re.sub(_NEW_ADVICE, "", message)
    # A reason about a ClOrdID now names the firm.
    message = message.replace(" for FIRM", "")
    return re.sub(r"^(8=[^|]*)\|9=\d+", r"\1", message)


# The first depends on how long the player takes, and the release did not have the second.
_UNCOMPARED_FINDINGS = ("SENT_INTO_HALT", "MISMATCHED_ORDER")


def corrected_answer(step, answer):
    if not (answer and step.get("get", "").startswith("/api/findings")):
        return answer
    status, page = answer
    items = [item | {"id": 0} for item in page["items"] if item["code"] not in _UNCOMPARED_FINDINGS]
    return [status, page | {"items": items}]
