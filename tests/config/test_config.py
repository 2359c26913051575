from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from fixgw_config import ConfigError, load, presets

XYZ = '[[instruments]]\nsymbol = "XYZ"\n'


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read_text(text, encoding="utf-8"):
        (tmp_path / "my.toml").write_bytes(text.encode(encoding))
        return load("my.toml")

    return read_text


def test_an_empty_config_has_the_contracts_defaults(read):
    config = read("")

    assert (config.fix.host, config.fix.port, config.fix.comp_id) == ("127.0.0.1", 9878, "FIXGW")
    assert (config.control.host, config.control.port) == ("127.0.0.1", 8878)
    assert (config.fix.accept_any, config.market.auto_list, config.clock.mode) == (
        True,
        False,
        "real",
    )


@pytest.mark.parametrize("name", presets())
def test_every_preset_is_valid_and_lists_something(name):
    assert load(name).instruments


@pytest.mark.parametrize("price", ['"1.10"', "1.10", "1.1", '" 1.100 "', "11e-1"])
def test_a_price_may_be_text_or_a_number(read, price):
    assert read(f"{XYZ}previous_close = {price}").instruments[0].previous_close == 11_000


@pytest.mark.parametrize(
    "start", ["2027-01-04T08:00:00", '"2027-01-04 08:00"', "2027-01-04T13:00:00Z"]
)
def test_a_time_is_new_yorks_unless_it_has_a_zone(read, start):
    expected = datetime(2027, 1, 4, 8, tzinfo=ZoneInfo("America/New_York"))

    assert read(f"[clock]\nstart = {start}").clock.start == expected


def test_rule_parameters_are_read_in_their_units(read):
    config = read('[rules.bzx]\nopening_delay = 0.25\ntake_fee = 0.45\ncontra_post_only = "Reject"')

    assert config.rules == {
        "bzx": {"opening_delay": 250_000_000, "take_fee": 4500, "contra_post_only": "reject"}
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_may_be_saved_as_windows_does(read, encoding):
    assert read(XYZ.replace("\n", "\r\n"), encoding) == read(XYZ)


def test_a_padded_osi_symbol_is_listed_without_its_padding():
    config = load({"instruments": [{"symbol": "XYZ   270115C00050000"}]})

    assert config.instruments[0].symbol == "XYZ270115C00050000"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[fix]\nprot = 1", "my.toml:2: fix.prot: unknown key; did you mean 'port'?"),
        ("[[instrument]]", "my.toml:1: instrument: unknown key; did you mean 'instruments'?"),
        ("auto_list = true", "my.toml:1: auto_list: unknown key; it belongs under [market]"),
        (f"{XYZ}{XYZ}tik = 1", "my.toml:5: instruments[2].tik: unknown key; did you mean 'tick'?"),
        (
            f'{XYZ}rulebook = "bxz"',
            "instruments[1].rulebook: 'bxz' is not a rulebook; did you mean",
        ),
        (f'{XYZ}tick = "0,01"', "write a decimal point, and no commas"),
        (f"{XYZ}tick = 0.00001", "0.00001 has more than four decimal places"),
        (f"{XYZ}tick = 0", "0 is not above zero"),
        (f"{XYZ}tick = nan", "is not a decimal number"),
        (XYZ + XYZ, "my.toml:4: instruments[2].symbol: XYZ is given twice"),
        ('[[instruments]]\ntick = "0.01"', "my.toml:1: instruments[1].symbol: it is required"),
        ('[instruments]\nsymbol = "A"', "each headed by double brackets"),
        ("[fix]\nport = 70000", "fix.port: it should be less than or equal to 65535"),
        ("[fix]\naccept_any = false", "nobody could log on"),
        ('[control]\nhost = "0.0.0.0"', "my.toml:2: control.host: 0.0.0.0 is not loopback"),
        ('[clock]\nmode = "manaul"', "did you mean 'manual'?"),
        ("[clock]\nstart = 2027-01-04", "write 2027-01-04T08:00:00"),
        ("[clock]\nspeed = 0", "clock.speed: it should be greater than 0"),
        (
            "[rules.bzx]\nopening_delay = 31",
            "my.toml:2: rules.bzx.opening_delay: 31 is not between",
        ),
        ("[rules.bzx]\nextension = 0", "0 is not between 0.1 and 30 seconds"),
        ("[rules.bzx]\nextention = 5", "did you mean 'extension'?"),
        ("[rules.bxz]", "did you mean 'bzx'?"),
        ("[fix]\nport = ", "my.toml: this is not valid TOML"),
    ],
)
def test_an_error_gives_the_file_the_place_and_the_mend(read, text, message):
    with pytest.raises(ConfigError) as error:
        read(text)

    assert message in str(error.value)
    assert len(str(error.value).splitlines()) == 1


def test_a_password_is_never_shown(read):
    session = '[[sessions]]\ncomp_id = "A"\npassword = '
    with pytest.raises(ConfigError) as error:
        read(f"{session}987654")

    assert "987654" not in str(error.value)
    assert "hunter2" not in repr(read(f'{session}"hunter2"'))


@pytest.mark.parametrize(
    ("source", "message"),
    [("sandbx", "did you mean 'sandbox'?"), ("gone.toml", "no such file"), (".", "Is a directory")],
)
def test_a_source_that_is_no_config(source, message):
    with pytest.raises(ConfigError, match=message):
        load(source)


def test_symbols_may_differ_only_by_case_and_a_likely_slip_is_named():
    def notes(*symbols):
        return load({"instruments": [{"symbol": symbol} for symbol in symbols]})._notes

    assert notes("KPD", "KpD", "KPD270115C00050000") == ()
    assert notes("xyz", "XYZ270115C00050000") == (
        "xyz and XYZ differ only by case, and are not the same",
    )
