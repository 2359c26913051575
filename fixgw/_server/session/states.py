"""A session's states, and every move between them."""

from enum import Enum, auto


class State(Enum):
    DISCONNECTED = auto()
    # Its Logon has passed our own checks, and QuickFIX has yet to take it.
    LOGGING_ON = auto()
    LOGGED_ON = auto()
    # We have sent a Logout, and wait for the client's.
    LOGGING_OUT = auto()
    # We have sent a Logout, and hang up as soon as the message in hand is dealt with.
    CLOSING = auto()
    # The same, in answer to its Logon.
    REFUSING = auto()


class Trigger(Enum):
    CONNECT = auto()
    LOGON = auto()
    ASK_LOGOUT = auto()
    LAST_LOGOUT = auto()
    DISCONNECT = auto()


TRANSITIONS = {
    State.DISCONNECTED: {
        Trigger.CONNECT: State.LOGGING_ON,
    },
    State.LOGGING_ON: {
        Trigger.LOGON: State.LOGGED_ON,
        Trigger.LAST_LOGOUT: State.REFUSING,
        Trigger.DISCONNECT: State.DISCONNECTED,
    },
    State.LOGGED_ON: {
        # A second Logon resets the sequence numbers.
        Trigger.LOGON: State.LOGGED_ON,
        Trigger.ASK_LOGOUT: State.LOGGING_OUT,
        Trigger.LAST_LOGOUT: State.CLOSING,
        Trigger.DISCONNECT: State.DISCONNECTED,
    },
    State.LOGGING_OUT: {
        Trigger.ASK_LOGOUT: State.LOGGING_OUT,
        Trigger.LAST_LOGOUT: State.LOGGING_OUT,
        Trigger.DISCONNECT: State.DISCONNECTED,
    },
    State.CLOSING: {
        Trigger.ASK_LOGOUT: State.LOGGING_OUT,
        Trigger.LAST_LOGOUT: State.CLOSING,
        Trigger.DISCONNECT: State.DISCONNECTED,
    },
    State.REFUSING: {
        Trigger.LAST_LOGOUT: State.REFUSING,
        Trigger.DISCONNECT: State.DISCONNECTED,
    },
}

LOGGED_ON = frozenset({State.LOGGED_ON, State.LOGGING_OUT, State.CLOSING})
LOGOUT_SENT = frozenset({State.LOGGING_OUT, State.CLOSING, State.REFUSING})
