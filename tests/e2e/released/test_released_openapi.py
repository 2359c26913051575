"""A client that was generated from release 54426cb's /openapi.json still fits.

The fixture is that release's own answer to GET /openapi.json.
"""

import json
import lzma
from pathlib import Path

RELEASED = Path(__file__).parents[2] / "fixtures" / "released" / "openapi.json.xz"


def facts(node, place=()):
    """Each value with the keys that lead to it. Descriptions are prose, and may be improved."""
    if isinstance(node, dict):
        for key, value in node.items():
            if key != "description":
                yield from facts(value, (*place, key))
    elif isinstance(node, list):
        for item in node:
            yield from facts(item, (*place, item.get("name") if isinstance(item, dict) else None))
    else:
        yield place, node


def test_every_released_route_and_schema_keeps_its_name_and_its_shape(server):
    released = json.loads(lzma.decompress(RELEASED.read_bytes()))
    del released["info"]["version"]

    for _ in ("made", "cached"):
        assert set(facts(released)) - set(facts(server.get("/openapi.json"))) == set()
