"""What becomes of each standard field of an order, replace, cross, quote or mass request.

A field is honoured or echoed where its message's layout has it. Otherwise it is harmless, or it is
refused because it would change what is traded, when, at what price or how it shows. A cancel is
found by its ID alone, so its other fields are all harmless.
"""

from functools import cache

from fixgw._fix.message import Message
from fixgw._fix.stock import Field, stock_of
from fixgw._fix.versions import VERSIONS
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from ..dialect import Counterparty

_HARMLESS = (
    # Who sends it, for whom, and why
    "1 21 23 41 58 60 66 76 109 117 354 355 376 377 390 453 480 481 494 513 522 526 528 529 581 "
    "582 583 586 659 660 693 797 1028 1029 1030 1031 1032 1116 1166 1685 1688 1690 1724 1725 1726 "
    "1751 1815 1867 2102 2351 2352 2376 2404 2422 2593 2679 2706 2795 2829 2882 2883 2884 "
    # Commission, allocation, clearing and reporting, which all follow the trade
    "12 13 64 70 75 77 78 81 203 229 427 439 440 479 483 497 544 589 590 591 635 768 775 828 1233 "
    "1238 1390 1816 1934 1937 2371 2372 2374 2524 2525 2639 2668 2897 2899 2922 "
    # The venue, which is this one
    "100 1133 1300 1301 2704 "
    # What the sender knows of the market, or of its own message
    "140 304 443 645 646 893 2115 2828 2837 2838 "
    # A quote's sides and sizes are in its own fields. The next two round only a cash quantity.
    "38 54 468 469 "
    # Counts a group whose members are classed
    "386 "
    # Descriptions of an instrument that is named by other fields
    "106 107 206 314 348 349 350 351 454 460 470 471 472 543 711 762 965 966 969 970 971 996 997 "
    "1018 1079 1146 1147 1151 1184 1185 1186 1193 1194 1227 1242 1581 1678 1687 1697 1787 1938 "
    "1939 1940 2210 2576 2577 2714 2715 2716 2735 2737 2891 2904 2962"
)
HARMLESS = frozenset(_HARMLESS.split())

# A value after "=" asks for nothing more than we do anyway, and is let through.
_REFUSED = (
    # Handling that we honour on an order, and not on a cross or a quote
    "18=1,2,5,E,F 40=2 99=0 110=0 111=0 126 432 1090 1138=0 "
    # Settlement and currency
    "15=USD 63=0,2,3 120=USD 121=N 156 656 657 1445 "
    # When it trades
    "168 336=1,DAY,REGULAR,CORE,RTH 625=3 962 1629 1916 1810 1811 "
    # How much trades
    "152=0 516=0 647=0 648=0 854=0,1 1089=0,1 1822=1 "
    # How it shows
    "210=0 215 537=1 735 1082 1083 1084=1 1085 1086 1087 1088 1091=Y 1171=N 1608 1749 1750 1812 "
    "2403=1 "
    # Pegs, discretion and protection
    "211=0 388 389=0 835 836 837 838 840 841 842 843 844 846 1092 1094 1096 1097 1098 1099 2676 "
    # Triggers and strategies
    "847 848 849 957 1100 1101 1102 1103 1104 1105 1106 1107 1108 1109 1110 1111 1112 1113 1114 "
    "1628 "
    # Whom it may trade with, and auctions
    "114=N 1080 1081 1461 1624 1803=0 1804 1805 1806 1868 2362 2964 "
    # Legs, and prices other than one for each unit
    "188 189 190 191 192 193 218 220 221 222 232 235 236 423=2 555 631 632 633 634 640 642 643 662 "
    "663 696 697 698 699 701 761 1065 1066 1740 1741 1742 1829 2529 2533 2534 2709 2950 "
    # Financing
    "788 898 913 914 915 916 917 918 919 1513 1525 1527 1961 1962 1963 1964 1965 1966 1967 1968 "
    "1969 1970 2952 40040 40042 40046 "
    # The contract. So is every other field of the Instrument component: we list no such product.
    "231=1,100 947=USD 1244=N 1524=USD"
)
# These would narrow a mass request in a way that we cannot. The underlying's other fields only
# describe it.
_NARROWING = "313 314 315 316 542 1300 1301"
_MASS = ("q", "AF")


@cache
def refused(*, mass: bool) -> dict[str, list[str]]:
    """Each tag, with the values that are let through."""
    instrument = stock_of(VERSIONS[-1]).component("Instrument")
    tags = [tag for tag in instrument.tags if tag not in HARMLESS]
    table: dict[str, list[str]] = {tag: [] for tag in tags}
    for row in (*_REFUSED.split(), *(_NARROWING.split() if mass else ())):
        tag, _, values = row.partition("=")
        table[tag] = values.split(",") if values else []
    # A group with no entries says nothing.
    return {t: ["0"] if _about(t).type == "NUMINGROUP" else v for t, v in table.items()}


def refusal(client: Counterparty, message: Message) -> Reason | None:
    """For the first field that the message's reader does not read, and that cannot be ignored."""
    for tag, value in message.unread:
        allowed = refused(mass=message.type in _MASS).get(tag)
        if allowed is not None and value and not all(_plain(v) in allowed for v in value.split()):
            client.ignored_tags.discard(tag)
            template = "{field}={value} is not supported here; leave it out"
            template += ", or send {allowed}" if allowed else ""
            name = f"{_about(tag).name}({tag})"
            facts = {"allowed": " or ".join(allowed)} if allowed else {}
            return because(Code.UNSUPPORTED, template, rule=None, field=name, value=value, **facts)
    return None


def _about(tag: str) -> Field:
    stocks = [stock_of(version) for version in reversed(VERSIONS)]
    return next(stock.fields[tag] for stock in stocks if tag in stock.fields)


def _plain(value: str) -> str:
    """So that 100.00 is 100, and 0.0 is 0."""
    whole, _, fraction = value.partition(".")
    return value.upper() if fraction.strip("0") else whole.upper().lstrip("0") or "0"
