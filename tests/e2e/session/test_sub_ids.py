"""SubIDs and LocationIDs: they come back reversed, and can tell sessions apart."""

import pytest

from fixgw_config import ConfigError, load

SHARED = """
[[instruments]]
symbol = "XYZ"

[[sessions]]
comp_id = "OMS"
sub_id = "PRICES"

[[sessions]]
comp_id = "OMS"
sub_id = "ORDERS"
password = "hunter2"
"""


def test_a_logons_sub_ids_are_on_every_reply_that_has_none_of_its_own(server, dial, version):
    a = dial(server, version=version)
    a.send_logon("50=DESK|57=ORDERS")
    a.expect("35=A|57=DESK|50=ORDERS")

    a.rest("1", 1, 1, "1.00").check("57=DESK|50=ORDERS")
    a.rest("2", 1, 1, "1.00", "50=TRADER").check("57=TRADER|50=ORDERS")
    a.send("1", "112=x")
    a.expect("35=0|57=DESK|50=ORDERS")
    a.send("2", "7=3|16=3")
    assert [v for tag, v in a.expect("43=Y|11=2").pairs if tag == 57] == ["TRADER"]


def test_on_behalf_of_and_deliver_to_locations_are_reversed(a):
    a.rest("1", 1, 1, "1.00", "144=LONDON|145=NYC").check("145=LONDON|144=NYC")
    a.send("D", "144=LONDON|11=2|55=XYZ|54=1|38=1|40=2|44=1,5")
    a.expect("35=3|145=LONDON|144=")


def test_a_sub_id_tells_apart_sessions_that_share_a_comp_id(launch, dial, tmp_path):
    server = launch(SHARED, "--state", str(tmp_path))
    prices = dial(server, "OMS").logon("50=PRICES")
    orders = dial(server, "OMS").logon("50=ORDERS|554=hunter2")
    prices.rest("1", 1, 1, "1.00").check("34=2|57=PRICES")
    orders.rest("1", 1, 2, "1.00").check("34=2|57=ORDERS")
    rows = server.get("/api/sessions")["items"]
    assert [row["sub_id"] for row in rows] == ["PRICES", "ORDERS"]
    orders.logout()
    server.stop()

    orders.port = launch(SHARED, "--state", str(tmp_path)).port
    orders.connect().logon("50=ORDERS|554=hunter2").send("H", "11=1|55=XYZ|54=1")

    orders.expect("150=I|38=2|57=ORDERS")


@pytest.mark.parametrize(
    ("fields", "code"),
    [("", "WRONG_COMP_ID"), ("50=OTHER", "WRONG_COMP_ID"), ("50=ORDERS", "WRONG_PASSWORD")],
)
def test_a_logon_cannot_get_round_its_sub_ids_table(launch, dial, fields, code):
    client = dial(launch(SHARED), "OMS")

    client.send_logon(fields)

    client.expect(f"35=5|58={code}|57={fields[3:]}")


def test_a_comp_id_and_sub_id_may_be_given_only_once():
    with pytest.raises(ConfigError, match="OMS with sub_id A is given twice"):
        load({"sessions": [{"comp_id": "OMS", "sub_id": "A"}] * 2})
