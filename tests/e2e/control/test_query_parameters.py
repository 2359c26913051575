"""A filter that is ignored would return everything, so one that looks meant is refused."""

import pytest

from tests.support.server import serving

shared_server = serving('[[instruments]]\nsymbol = "XYZ"')


@pytest.mark.parametrize(
    ("call", "detail"),
    [
        ("GET orders?sesion=A", "?sesion: unknown parameter; did you mean 'session'?"),
        ("GET orders?ClOrdID=1", "did you mean 'cl_ord_id'?"),
        ("GET orders?session_id=A", "did you mean 'session'?"),
        ("GET trades?symbols[]=XYZ", "did you mean 'symbol'?"),
        ("GET trades?sym=XYZ", "did you mean 'symbol'?"),
        ("GET messages?Limit=1", "did you mean 'limit'?"),
        (
            "GET orders?symbol=XYZ",
            "no such parameter; choose from after, limit, session, cl_ord_id",
        ),
        ("GET orders?status=filled", "no such parameter"),
        ("GET trades?session=A", "no such parameter"),
        ("GET findings?comp_id=A", "no such parameter"),
        ("GET sessions?offset=10", "no such parameter"),
        ("GET instruments?symbol=XYZ", "no such parameter; it takes none"),
        ("GET orders?session=A&session=B", "?session: it is given twice"),
        ("POST instruments/XYZ/halt?regulatory=false", "'regulatory' goes in the JSON body"),
        ("POST reset?sessions=true", "'sessions' goes in the JSON body"),
    ],
)
def test_a_parameter_that_would_be_ignored_is_refused(server, call, detail):
    method, path = call.split()
    answer = server.http.request(method, f"/api/{path}")

    assert answer.status_code == 422
    assert detail in answer.json()["detail"]
    assert server.instrument("XYZ")["phase"] == "open"


@pytest.mark.parametrize(
    "path",
    ["api/orders?_=1&session=A", "api/clock?nocache=1&t=2", "health?limit=1", "?symbol=XYZ"],
)
def test_a_name_like_none_of_ours_is_ignored(server, path):
    assert server.http.get(f"/{path}").status_code == 200
