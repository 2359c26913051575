"""Orders, replaces and crosses, as commands."""

from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw._fix.text import field
from fixgw._fix.versions import FIX42, Version
from fixgw_core import Capacity, Terms
from fixgw_core.commands import Cross, CrossKind, Enter, Replace

from . import values
from .symbols import Named, instrument, is_root_only
from .terms import INSTRUMENT, SIDE_CODES, read_terms

_CROSS_KINDS = {
    "1": CrossKind.CUSTOMER,
    "2": CrossKind.PRICE_IMPROVEMENT,
    "4": CrossKind.CUSTOMER,
    "6": CrossKind.QUALIFIED_CONTINGENT,
    "9": CrossKind.CUSTOMER,
}
# The sides that every version has, and so that a reject can echo.
_ANY_SIDE = frozenset("123456789")


def new_order(fields: Fields, owner: str, version: Version, capacity: Capacity) -> Enter:
    terms, flaw = read_terms(fields, instrument(fields, version), version, capacity)
    return Enter(owner, fields["11"], terms, flaw)


def replacement(
    fields: Fields, owner: str, version: Version, orig_cl_ord_id: str, old: Terms | None
) -> Replace:
    """`old` is None where there is no such order, which the core then says."""
    named = Named(old.symbol, old.memo[INSTRUMENT]) if old else Named("", "")
    if "55" in fields and not is_root_only(fields, named):
        named = instrument(fields, version)
    if "54" not in fields:
        fields = fields | {"54": SIDE_CODES[old.side] if old else "1"}
    terms, flaw = read_terms(fields, named, version, Capacity.FIRM, old)
    return Replace(owner, fields["11"], orig_cl_ord_id, terms, flaw)


def cross(message: Message, owner: str, version: Version, capacity: Capacity) -> Cross:
    fields, entries = message.fields, message.groups["552"]
    if not entries:
        raise Malformed(Fault.BAD_VALUE, "552")
    named = instrument(fields, version)
    cross_id = field(548, None if version is FIX42 else fields["548"])
    sides = []
    for entry in entries:
        if entry.fields["54"] not in _ANY_SIDE:
            raise Malformed(Fault.BAD_VALUE, "54", entry.fields["54"])
        terms, flaw = read_terms(fields | entry.fields, named, version, capacity)
        terms.memo = (*terms.memo[:-1], terms.memo[-1] + cross_id)
        sides.append(Enter(owner, entry.fields["11"], terms, flaw))
    try:
        kind = values.choice(values.number(fields, "549") or "", "CrossType(549)", _CROSS_KINDS)
    except values.Flawed as flawed:
        return Cross(CrossKind.CUSTOMER, tuple(sides), flawed.reason)
    return Cross(kind, tuple(sides))
