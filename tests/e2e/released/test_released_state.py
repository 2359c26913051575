"""A busy state that release 54426cb wrote opens, and reports as it did in that release.

`tests/fixtures/released/make_state.py` says what the state holds, and what is then asked of it.
"""

from pathlib import Path

import pytest

from tests.support.conversation.player import Player, load, unpack_state

FIXTURES = Path(__file__).parents[2] / "fixtures" / "released"


@pytest.mark.parametrize("sequel", ["reports", "trading"])
def test_a_released_state_goes_on_byte_for_byte(sequel, tmp_path):
    recording = load(FIXTURES / f"{sequel}.json.xz")
    unpack_state(FIXTURES / "state.sqlite3.xz", tmp_path)
    times = recording["sending_times"]
    with Player(tmp_path, recording["config"], True, sending_times=times) as player:
        player.replay(recording["steps"])
