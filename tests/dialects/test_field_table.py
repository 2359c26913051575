import pytest

from fixgw._dialects.standard.field_table import HARMLESS, refused
from fixgw._dialects.standard.layouts import MESSAGES
from fixgw._fix.stock import stock_of
from fixgw._fix.versions import VERSIONS

MASS = ("q", "AF")


def unread(theirs, ours, read):
    """Within a group that we do not read, the group's count stands for its members."""
    for tag in theirs.tags:
        if tag not in read:
            yield tag
        elif tag in theirs.groups:
            yield from unread(theirs.groups[tag], ours.groups[tag], read)


@pytest.mark.parametrize("kind", ["D", "F", "G", "s", "S", "i", *MASS])
def test_no_standard_field_is_unclassed(kind):
    ours, classed = MESSAGES.bodies[kind], HARMLESS | refused(mass=kind in MASS).keys()
    # The details of an underlying only describe it, unless the table refuses them.
    classed |= stock_of(VERSIONS[-1]).component("UnderlyingInstrument").tags.keys()
    layouts = filter(None, (stock_of(version).message(kind) for version in VERSIONS))

    found = {tag for layout in layouts for tag in unread(layout, ours, ours.every_tag())}

    assert found
    assert sorted(found - classed) == []


def test_no_field_of_an_order_is_in_two_classes():
    assert not HARMLESS & refused(mass=False).keys()
