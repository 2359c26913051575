import pytest

from fixgw._server.session.states import TRANSITIONS, State, Trigger


@pytest.mark.parametrize("state", [state for state in State if state is not State.DISCONNECTED])
def test_a_connection_can_be_lost_or_logged_out_in_any_state(state):
    assert TRANSITIONS[state][Trigger.DISCONNECT] is State.DISCONNECTED
    assert Trigger.LAST_LOGOUT in TRANSITIONS[state]


def test_a_session_is_logged_on_only_by_a_logon():
    ways = {t for row in TRANSITIONS.values() for t, to in row.items() if to is State.LOGGED_ON}

    assert ways == {Trigger.LOGON}
