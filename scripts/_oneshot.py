"""Logs on to a running fixgw over FIX 4.4, sends one message, and logs out.

This needs only the standard library, and is meant to be read.
"""

import argparse
import os
import re
import socket
import sys
from datetime import UTC, datetime

Fields = dict[str, str]

EXEC_TYPES = {"0": "accepted", "4": "cancelled", "8": "rejected", "D": "restated", "F": "filled"}


def parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    parser.add_argument("fields", nargs="*", metavar="TAG=VALUE", help="such as 18=6, post only")
    parser.add_argument("--port", type=int, default=os.environ.get("FIXGW_PORT", "9878"))
    parser.add_argument("--sender", default="DEMO", help="the SenderCompID")
    parser.add_argument("--raw", action="store_true", help="print the FIX messages too")
    args = parser.parse_args()
    if not all(re.fullmatch(r"[0-9]+=[^\x01]+", field) for field in args.fields):
        parser.error("further fields are written TAG=VALUE, such as 59=3")
    return args


def encode(number: int, sender: str, kind: str, fields: Fields) -> bytes:
    now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
    header = {"35": kind, "49": sender, "56": "FIXGW", "34": str(number), "52": now}
    body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items()).encode()
    message = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
    return message + b"10=%03d\x01" % (sum(message) % 256)


def describe(reply: Fields) -> str:
    # A quote's acknowledgement has the same 0 in another tag.
    words = [EXEC_TYPES.get(reply.get("150") or reply.get("297", ""), "refused")]
    if reply.get("32", "0") != "0":
        words.append(f"{reply['32']} at {reply['31']}")
    if "151" in reply:
        words.append(f"({reply['151']} left)")
    return " ".join([*words, reply.get("58", "")]).strip()


def send(args: argparse.Namespace, kind: str, fields: Fields) -> None:
    """Prints the replies that concern this message."""
    fields = fields | {"60": f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"}
    fields |= dict(field.split("=", 1) for field in args.fields)
    messages = [("A", {"98": "0", "108": "30", "141": "Y"}), (kind, fields), ("5", {})]
    try:
        with socket.create_connection(("127.0.0.1", args.port), timeout=10) as connection:
            for number, message in enumerate(messages, 1):
                connection.sendall(encode(number, args.sender, *message))
            received = connection.makefile("rb").read().decode(errors="replace")
    except OSError as error:
        sys.exit(f"No exchange on port {args.port} ({error}). Start scripts/run.")

    ours = fields.get("11") or fields["117"]
    for text in re.findall(r"8=FIX.*?\x0110=\d{3}\x01", received, re.DOTALL):
        reply = dict(field.split("=", 1) for field in text.split("\x01")[:-1])
        if args.raw:
            print(text.replace("\x01", "|"))
        about = reply.get("11") or reply.get("117")
        if about == ours or (about is None and "58" in reply):
            print(describe(reply))
