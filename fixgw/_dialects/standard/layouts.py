"""What we read from clients. `field_table.py` says what becomes of the other standard fields.

`!` marks a required tag, and `count[members]` a repeating group.
"""

from fixgw._fix.layout import Layout, MessageSet

_HEADER = "8! 9! 35! 49! 56! 34! 52! 43 97 122 50 57 115 116 128 129 142 143 144 145 10!"

_INSTRUMENT = "55 65 48 22 207 461 167 200 205 541 201 202"
# These are only echoed.
_REFERENCES = "77 526 528 529 583 453[448 447 452 802[523 803]]"
_HANDLING = "59 126 432 110 111 1138 18 9303 9479 204 47 7928 1090 9416"
_ORDER = f"1 15 21 60 38 40! 44 99 {_HANDLING} {_REFERENCES}"
_QUOTING = "131 301 1 18 9303 9479 204 7928"
_PRICES = "132 133 134 135 62 59"

_MESSAGES = {
    "0": "112",
    "1": "112!",
    "2": "7! 16!",
    "3": "45 371 372 373 58",
    "4": "123 36!",
    "5": "58",
    "A": "98! 108! 141 789 553 554 95 96 1137",
    "D": f"11! {_INSTRUMENT} 54! {_ORDER}",
    "F": f"11! 41 37 {_INSTRUMENT} 54 38 60",
    "G": f"11! 41 37 {_INSTRUMENT} 54 {_ORDER}",
    "H": f"11 37 790 {_INSTRUMENT} 54",
    "AF": f"584! 585! 1 {_INSTRUMENT} 311 312 54",
    "q": f"11! 530! 1 {_INSTRUMENT} 311 312 54 60",
    "Q": "37 17 127 58",
    "s": f"548! 549! 550 552![54! 11! 1 15 38 204 47 {_REFERENCES}] {_INSTRUMENT} 15 40! 44 59 60",
    "S": f"117! {_QUOTING} {_INSTRUMENT} 15 {_PRICES} 60 {_REFERENCES}",
    "i": f"117! {_QUOTING} 293 294 296![302! 311 367 295[299! {_INSTRUMENT} 15 {_PRICES}]]",
    "Z": f"117 131 298! 301 {_INSTRUMENT} 311 312 295[{_INSTRUMENT} 311 312]",
    "V": f"262! 263! 264 265 266 267[269] 146[{_INSTRUMENT}]",
    "e": f"324! 263 {_INSTRUMENT}",
    "g": "335! 263 336",
    "c": f"320! 321! 263 {_INSTRUMENT}",
    "x": f"320! 559! 263 {_INSTRUMENT}",
    "j": "45 372 379 380 58",
}

_EXTRA_FIELDS = {
    "47": ("Rule80A", "CHAR"),
    "204": ("CustomerOrFirm", "INT"),
    "205": ("MaturityDay", "DAYOFMONTH"),
    "447": ("PartyIDSource", "CHAR"),
    "448": ("PartyID", "STRING"),
    "452": ("PartyRole", "INT"),
    "453": ("NoPartyIDs", "INT"),
    "461": ("CFICode", "STRING"),
    "523": ("PartySubID", "STRING"),
    "526": ("SecondaryClOrdID", "STRING"),
    "528": ("OrderCapacity", "CHAR"),
    "529": ("OrderRestrictions", "STRING"),
    "530": ("MassCancelRequestType", "CHAR"),
    "541": ("MaturityDate", "LOCALMKTDATE"),
    "548": ("CrossID", "STRING"),
    "549": ("CrossType", "INT"),
    "550": ("CrossPrioritization", "INT"),
    "552": ("NoSides", "INT"),
    "553": ("Username", "STRING"),
    "554": ("Password", "STRING"),
    "559": ("SecurityListRequestType", "INT"),
    "583": ("ClOrdLinkID", "STRING"),
    "584": ("MassStatusReqID", "STRING"),
    "585": ("MassStatusReqType", "INT"),
    "789": ("NextExpectedMsgSeqNum", "INT"),
    "790": ("OrdStatusReqID", "STRING"),
    "802": ("NoPartySubIDs", "INT"),
    "803": ("PartySubIDType", "INT"),
    "1090": ("MaxPriceLevels", "INT"),
    "1137": ("DefaultApplVerID", "STRING"),
    "1138": ("DisplayQty", "QTY"),
    "7928": ("PreventMatch", "STRING"),
    "9303": ("RoutingInst", "STRING"),
    "9416": ("ExtendedExecInst", "STRING"),
    "9479": ("DisplayIndicator", "STRING"),
}

MESSAGES = MessageSet(
    header=Layout.parse(_HEADER),
    bodies={kind: Layout.parse(text) for kind, text in _MESSAGES.items()},
    extra_fields=_EXTRA_FIELDS,
    extra_values={"18": "f", "40": "5B", "47": "CFBMNU", "59": "7", "204": "012458", "549": "6"},
    # Reports echo these.
    always_checked=frozenset({"40", "54", "59"}),
    # FIX 4.2 requires HandlInst, which says nothing to an exchange.
    never_required=frozenset({"21"}),
    standard_only=Layout.parse(f"15 22 48 65 207 263 312 1138 {_REFERENCES}").every_tag(),
)
