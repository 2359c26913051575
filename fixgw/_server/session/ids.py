"""What names a session, on the wire and in the core."""

from typing import NamedTuple

from fixgw._fix.text import SOH


class SessionId(NamedTuple):
    begin_string: str
    ours: str
    theirs: str
    # Only where the dialect tells sessions apart by more than their CompIDs.
    sub_id: str = ""

    @property
    def owner(self) -> str:
        """Its name in the core. No part can hold the separator."""
        return SOH.join([self.theirs, self.ours, self.begin_string, self.sub_id]).removesuffix(SOH)

    @staticmethod
    def of(owner: str) -> "SessionId":
        theirs, ours, begin_string, *sub_id = owner.split(SOH)
        return SessionId(begin_string, ours, theirs, *sub_id)


def is_client(owner: str) -> bool:
    """Any other owner is the house."""
    return SOH in owner


def comp_id_of(owner: str) -> str:
    return owner.partition(SOH)[0]
