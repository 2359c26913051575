#!/usr/bin/env python3
"""Sends one order to a running fixgw over FIX 4.4, prints its reports, and logs out.

The order stays on the book. This needs only the standard library, and is meant to be read.
"""

import argparse
import os
import re
import socket
import sys
from datetime import UTC, datetime
from uuid import uuid4

EXEC_TYPES = {"0": "accepted", "4": "cancelled", "8": "rejected", "D": "restated", "F": "filled"}


def encode(number: int, sender: str, kind: str, fields: list[str]) -> bytes:
    now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"
    header = [f"35={kind}", f"49={sender}", "56=FIXGW", f"34={number}", f"52={now}"]
    stamp = [f"60={now}"] if kind == "D" else []
    body = "".join(f"{field}\x01" for field in header + fields + stamp).encode()
    message = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
    return message + b"10=%03d\x01" % (sum(message) % 256)


def describe(fields: dict[str, str]) -> str:
    words = [EXEC_TYPES.get(fields.get("150", ""), "refused")]
    if "32" in fields:
        words.append(f"{fields['32']} at {fields['31']}")
    if "151" in fields:
        words.append(f"({fields['151']} left)")
    return " ".join([*words, fields.get("58", "")]).strip()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", choices=["buy", "sell"])
    parser.add_argument("quantity")
    parser.add_argument("symbol")
    parser.add_argument("price", help="a limit price, or 'market'")
    parser.add_argument("fields", nargs="*", metavar="TAG=VALUE", help="such as 18=6, post only")
    parser.add_argument("--port", type=int, default=os.environ.get("FIXGW_PORT", "9878"))
    parser.add_argument("--sender", default="DEMO", help="the SenderCompID")
    parser.add_argument("--raw", action="store_true", help="print the FIX messages too")
    args = parser.parse_args()

    cl_ord_id, side = uuid4().hex[:8], "1" if args.side == "buy" else "2"
    order = [f"11={cl_ord_id}", f"55={args.symbol}", f"54={side}", f"38={args.quantity}"]
    order += ["40=1"] if args.price == "market" else ["40=2", f"44={args.price}"]
    messages = [("A", ["98=0", "108=30", "141=Y"]), ("D", order + args.fields), ("5", [])]
    try:
        with socket.create_connection(("127.0.0.1", args.port), timeout=10) as connection:
            for number, (kind, fields) in enumerate(messages, 1):
                connection.sendall(encode(number, args.sender, kind, fields))
            received = connection.makefile("rb").read().decode(errors="replace")
    except OSError as error:
        print(f"No exchange on port {args.port} ({error}). Start scripts/run.", file=sys.stderr)
        return 1

    for text in re.findall(r"8=FIX.*?\x0110=\d{3}\x01", received, re.DOTALL):
        reply = dict(field.split("=", 1) for field in text.split("\x01")[:-1])
        if args.raw:
            print(text.replace("\x01", "|"))
        if reply.get("11") == cl_ord_id or ("11" not in reply and "58" in reply):
            print(describe(reply))
    return 0


if __name__ == "__main__":
    sys.exit(main())
