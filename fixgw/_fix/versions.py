from enum import StrEnum


class Version(StrEnum):
    """The value is the BeginString."""

    FIX42 = "FIX.4.2"
    FIX44 = "FIX.4.4"
    FIX50 = "FIXT.1.1"


FIX42, FIX44, FIX50 = Version

# ApplVerID(1128) and DefaultApplVerID(1137) for FIX 5.0 SP2.
SP2 = "9"
