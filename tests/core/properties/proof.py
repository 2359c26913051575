"""Tries claims on generated scripts, and cuts a failing script down to the steps that matter.

Hypothesis takes minutes to shrink scripts this long. Dropping whole steps takes about a second.
"""

from hypothesis import Phase, given, seed, settings

from tests.core.properties.scripts import scripts as mixed_scripts


def prove(name, venue, claims, effort, scripts=mixed_scripts):
    """A claim takes the venue, a starting time and steps, and asserts.

    `effort` multiplies the profile's number of examples.
    """

    @settings(max_examples=effort * settings().max_examples, phases=[Phase.generate])
    @given(scripts(venue))
    def attempt(script):
        for claim in claims:
            if _fails(claim, venue, *script):
                raise _Refuted(claim, *script)

    if settings().derandomize:
        # Or every test would get the same scripts, because they all share `attempt`.
        attempt = seed(f"{name} {claims[0].__name__}")(attempt)
    try:
        attempt()
    except _Refuted as refuted:
        claim, start, steps = refuted.args
    else:
        return
    steps = shortened(claim, venue, start, steps)
    print(f"{claim.__name__} fails from {start} with:", *steps, sep="\n")
    claim(venue, start, steps)
    raise AssertionError("the failure did not repeat")


class _Refuted(Exception):
    pass


def _fails(claim, venue, start, steps):
    try:
        claim(venue, start, steps)
    except Exception:
        return True
    return False


def shortened(claim, venue, start, steps):
    while True:
        length = len(steps)
        for index in reversed(range(length)):
            fewer = steps[:index] + steps[index + 1 :]
            if _fails(claim, venue, start, fewer):
                steps = fewer
        if len(steps) == length:
            return steps
