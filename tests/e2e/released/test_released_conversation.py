"""The server says, byte for byte, what it said when long generated conversations were recorded.

Here the expected values are our own output, since the promise is that it does not change. To see
the steps before a difference: `python -m tests.support.conversation show FILE FIRST LAST`. Where
each difference is a correction with a test of its own, `record .` makes the recordings again.
"""

from pathlib import Path

import pytest

from tests.support.conversation.player import Player, load

FIXTURES = Path(__file__).parents[2] / "fixtures" / "conversation"
NAMES = ["generic", "bzx", "miax", "cboe-and-nyse-american", "nyse", "miax-and-nyse", "survey"]


@pytest.mark.parametrize("name", NAMES)
def test_every_reply_is_as_it_was_recorded(name, tmp_path):
    recording = load(FIXTURES / f"{name}.json.xz")
    with Player(tmp_path, recording["config"], recording["durable"]) as player:
        player.replay(recording["steps"])
