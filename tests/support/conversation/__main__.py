"""Records conversations, compares two checkouts, or prints a recording.

python -m tests.support.conversation compare OLD NEW --seed 7 --length 3000 --state
python -m tests.support.conversation record CHECKOUT
python -m tests.support.conversation show tests/fixtures/conversation/bzx.json.xz 120 125
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from . import day, survey, venue
from .player import Player, command_of, describe, load, save

FIXTURES = Path(__file__).parents[2] / "fixtures" / "conversation"
LENGTH = 700
# The seed, the rulebooks that get most of the requests, and whether there is a state folder.
RECORDED = {
    "generic": (1, ["generic"], False),
    "bzx": (2, ["bzx"], True),
    "miax": (3, ["miax"], False),
    "cboe-and-nyse-american": (4, ["cboe", "nyse-american"], False),
    "nyse": (5, ["nyse"], False),
    "miax-and-nyse": (6, ["miax", "nyse"], True),
}


def _recorded(checkout, seed, length, rulebooks, durable):
    with TemporaryDirectory() as folder:
        return day.record(Path(folder), command_of(checkout), seed, length, rulebooks, durable)


def _replay(checkout, recording):
    config, durable, steps = recording["config"], recording["durable"], recording["steps"]
    with (
        TemporaryDirectory() as folder,
        Player(Path(folder), config, durable, command_of(checkout)) as player,
    ):
        player.replay(steps)
    sent = sum(len(step.get("send", ())) for step in steps)
    heard = sum(len(messages) for step in steps for messages in step["heard"].values())
    print(f"The same: {len(steps)} steps, {sent} messages in and {heard} out.")


def record(given):
    for name in given.names or [*RECORDED, "survey"]:
        if name == "survey":
            with TemporaryDirectory() as folder:
                recording = survey.record(Path(folder), command_of(given.old))
        else:
            seed, rulebooks, durable = RECORDED[name]
            recording = _recorded(given.old, seed, LENGTH, rulebooks, durable)
        # A recording that its own release cannot repeat would be a flaky test.
        _replay(given.old, recording)
        save(FIXTURES / f"{name}.json.xz", recording)


def compare(given):
    recording = _recorded(given.old, given.seed, given.length, given.rulebooks, given.state)
    if given.keep:
        save(given.keep, recording)
    _replay(given.new, recording)


def show(given):
    for number, step in list(enumerate(load(given.file)["steps"]))[given.first : given.last + 1]:
        print(f"Step {number}: {describe(step)}")
        if "answer" in step:
            print(f"    {step['answer']!a}")
        for name, messages in step["heard"].items():
            print("".join(f"    {name} < {message!a}\n" for message in messages), end="")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.support.conversation")
    commands = parser.add_subparsers(required=True)

    def command(run, summary):
        added = commands.add_parser(run.__name__, help=summary)
        added.set_defaults(run=run)
        return added.add_argument

    argument = command(record, "write the fixtures, from a checkout")
    argument("old", type=Path)
    argument("names", nargs="*")
    argument = command(compare, "hold a new conversation with one checkout, and then another")
    argument("old", type=Path)
    argument("new", type=Path)
    argument("--seed", type=int, default=0)
    argument("--length", type=int, default=LENGTH)
    argument("--rulebooks", nargs="+", choices=venue.RULEBOOKS, default=venue.RULEBOOKS)
    argument("--state", action="store_true", help="with a state folder, and a restart")
    argument("--keep", type=Path, help="a file for the recording")
    argument = command(show, "print a recording's steps")
    argument("file", type=Path)
    argument("first", type=int, nargs="?", default=0)
    argument("last", type=int, nargs="?", default=sys.maxsize - 1)
    given = parser.parse_args()
    try:
        given.run(given)
    except AssertionError as difference:
        sys.exit(str(difference))


main()
