#!/usr/bin/env python3
"""Sends one order to a running fixgw, and prints its reports. What is left stays on the book."""

import argparse
from uuid import uuid4

from _oneshot import parse_arguments, send

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("side", choices=["buy", "sell"])
parser.add_argument("quantity")
parser.add_argument("symbol")
parser.add_argument("price", help="a limit price, or 'market'")
args = parse_arguments(parser)

side = "1" if args.side == "buy" else "2"
kind = {"40": "1"} if args.price == "market" else {"40": "2", "44": args.price}
send(args, "D", {"11": uuid4().hex[:8], "55": args.symbol, "54": side, "38": args.quantity} | kind)
