"""The FIX versions that are served, oldest first.

What a version can say is read from its dictionaries, so other code asks `stock_of(version)` whether
a tag or a value exists, and never which version it has.
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, eq=False)
class Version:
    # As users write it.
    name: str
    begin_string: str
    # ApplVerID(1128), which tells apart the versions that share FIXT.1.1.
    appl_ver_id: str | None
    # QuickFIX's files: the application's, and then the transport's if that is separate.
    dictionaries: tuple[str, ...]


VERSIONS = (
    FIX42 := Version("4.2", "FIX.4.2", None, ("FIX42",)),
    FIX44 := Version("4.4", "FIX.4.4", None, ("FIX44",)),
    FIX50SP2 := Version("5.0SP2", "FIXT.1.1", "9", ("FIX50SP2", "FIXT11")),
)


def find_version(begin_string: str | None, appl_ver_id: str | None = None) -> Version | None:
    """Without a known ApplVerID, it is the latest version that has the BeginString."""
    rows = {row.appl_ver_id: row for row in VERSIONS if row.begin_string == begin_string}
    return rows.get(appl_ver_id) or next(reversed(rows.values()), None)
