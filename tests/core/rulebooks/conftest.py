import pytest

from tests.support.floor import Floor

SERIES = "XYZ270115C00050000"


@pytest.fixture
def queuing():
    """A BZX series at 09:30, waiting for its underlying."""
    return lambda **listing: Floor(SERIES, "09:30", rulebook="bzx", **listing)


@pytest.fixture
def opened(queuing):
    def build(**listing):
        bzx = queuing(**listing)
        assert bzx.away_print("50.00", "XYZ") == [("open",)]
        return bzx

    return build
