#!/usr/bin/env python3
"""Sends one two-sided quote to a running fixgw, and prints its reports. It stays on the book."""

import argparse
from uuid import uuid4

from _oneshot import parse_arguments, send

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("symbol")
parser.add_argument("size", help="for each side")
parser.add_argument("bid", help="0 for none")
parser.add_argument("ask", help="0 for none")
args = parse_arguments(parser)

prices = {"132": args.bid, "133": args.ask, "134": args.size, "135": args.size}
send(args, "S", {"117": uuid4().hex[:8], "55": args.symbol} | prices)
