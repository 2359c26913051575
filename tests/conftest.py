"""The tests run the compiled order path, as the server does, unless FIXGW_COMPILED is 0.

Hypothesis runs the same examples every time, unless `--hypothesis-profile=thorough` is given.
"""

import pytest
from hypothesis import HealthCheck, settings

from fixgw import _compiled

_compiled.activate()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=12,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=100
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("plain") and _compiled.is_active():
        pytest.skip("it needs FIXGW_COMPILED=0")
