"""Symbols that differ only by case, as the consolidated tape writes KPD and K's preferred D."""

from tests.support.server import Server

BUY, SELL = 1, 2
CALL = "KPD270115C00050000"
CONFIG = '[market]\nauto_list = true\ninstruments_csv = "list.txt"'


def test_each_has_its_own_book_and_keeps_it_over_a_restart(tmp_path, dial):
    (tmp_path / "list.txt").write_text(f"Symbol|ETF\nKPD|N\nKpD|N\n{CALL}|N\n")
    arguments = tmp_path, CONFIG, "--state", str(tmp_path / "state")
    server = Server(*arguments)
    try:
        client = dial(server).logon()
        client.rest("common", BUY, 1, "10.00", symbol="KPD")
        client.rest("preferred", SELL, 2, "9.00", symbol="KpD")
        client.order("slip", BUY, 1, "10.00", symbol="kpd")
        assert "did you mean KPD or KpD?" in client.expect("150=8|103=1")[58]
        assert [row["symbol"] for row in server.operate("KpD", "halt")] == ["KpD"]
        server.post("/api/instruments", symbol="kPD")
        assert server.log.count("these columns are not used: ETF") == 1
    finally:
        server.stop()

    server = Server(*arguments)
    try:
        phases = {row["symbol"]: row["phase"] for row in server.get("/api/instruments")}
        assert phases == {"KPD": "open", "KpD": "halted", CALL: "open", "kPD": "open"}
        for symbol, leaves in (("KPD", [1]), ("KpD", [2]), ("kPD", [])):
            assert [order["leaves"] for order in server.instrument(symbol)["orders"]] == leaves
            assert server.get("/api/dashboard", symbol=symbol)["book"]["symbol"] == symbol
    finally:
        server.stop()
