"""Instrument lists as exchanges and vendors publish them. The headings are theirs."""

import pytest
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw_config import ConfigError, load

NASDAQ = """\
Symbol|Security Name|Market Category|Test Issue|Financial Status|Round Lot Size|ETF|NextShares
ACME|Acme, Inc. - "A" shares|Q|N|N|100|N|N
NA|Nano; Labs|G|N|N|100|N|N
File Creation Time: 0202202708:01|||||||
"""
OTHER = """\
ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol
BOLT$D|Bolt Preferred|N|BOLTpD|N|100|N|BOLT-D
File Creation Time: 0202202708:01||||||
"""
TRADED = """\
Nasdaq Traded|Symbol|Security Name|Listing Exchange|CQS Symbol|NASDAQ Symbol
Y|ACME|Acme|N|ACME|ACME
File Creation Time: 0202202708:01|||||
"""
OPTIONS = """\
Root Symbol|Options Closing Type|Options Type|Expiration Date|Explicit Strike Price|\
Underlying Symbol|Underlying Issue Name|Pending
QRS|N|P|03/05/2027|42.500|QRS|Qrs Inc|N
File Creation Time: 0202202708:01|||||||
"""
CBOE = """\
Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only
00aZ4k,QRS   270319P00042500,QRS,7,False
"""
HOLDINGS = """\
A Fund
Fund Holdings as of,"Feb 02, 2027"
\xa0
Ticker,Name,Sector,Price,MIC,SIC,CIK
"ACME","ACME INC","Tools","1,010.00",XNYS,3420,1
"-","CASH","Cash","1.00",,,
\xa0
"The content contained herein is owned by the fund, and is provided as it is."
"""
PUT = "QRS270319P00042500"


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "list.csv").write_text(text, "utf-8")
        (tmp_path / "my.toml").write_text('[market]\ninstruments_csv = "list.csv"')
        return load(tmp_path / "my.toml")

    return read_text


def symbols(config):
    return [instrument.symbol for instrument in config.instruments]


def notes(config):
    return [note.partition("list.csv: ")[2] for note in config._notes]


@pytest.mark.parametrize(
    ("text", "listed"),
    [
        (NASDAQ, ["ACME", "NA"]),
        (OTHER, ["BOLT$D"]),
        (NASDAQ + OTHER, ["ACME", "NA", "BOLT$D"]),
        (OTHER + NASDAQ, ["BOLT$D", "ACME", "NA"]),
        (TRADED, ["ACME"]),
        (OPTIONS, ["QRS270305P00042500"]),
        (CBOE, [PUT]),
        (HOLDINGS, ["ACME"]),
        ("Company Name, Stock Symbol, DPM Name\nAcme,ACME,A Firm", ["ACME"]),
        (f"Symbol,OSI Symbol\nQRS,{PUT}\nQRS,", [PUT, "QRS"]),
        ("Symbol,Expiry,Strike,Put/Call\nQRS,2027-03-19,$42.50,Put\nQRS,,,", [PUT, "QRS"]),
        ("symbol,expiration,strike,type\nQRS,3/19/2027,42.5,p", [PUT]),
        ("Symbol,Suffix\nACME,B\nACME,\nBOLT.A,A", ["ACME.B", "ACME", "BOLT.A"]),
        ("Symbol,Maturity Date\nACME.WS,2030", ["ACME.WS"]),
        ("Tickers\n\nsymbol,tick\nACME,0.05", ["ACME"]),
        ("TICKER\nACME\nROOT", ["ACME", "ROOT"]),
        ('symbol,name\nRoot,\nACME,"Acme\n\n', ["Root", "ACME"]),
        ("TickEr\nACME", ["ACME"]),
        ("symbol\nKPD\nKpD", ["KPD", "KpD"]),
    ],
)
def test_a_published_list(read, text, listed):
    assert symbols(read(text)) == listed


@pytest.mark.parametrize(
    ("text", "listed"),
    [
        ("ACME\nBRK B\n\nKpD\nQRS   270319P00042500\n", ["ACME", "BRK B", "KpD", PUT]),
        ("ACME", ["ACME"]),
        ("sep=,\nACME", ["ACME"]),
        ("ROOT\nACME\nTICKER", ["ROOT", "ACME", "TICKER"]),
        ("ACME, BOLT, EUR/USD\n", ["ACME", "BOLT", "EUR/USD"]),
        ("ACME,\nBOLT,\n", ["ACME", "BOLT"]),
        ("Watchlist\nACME\nBOLT\nSource: a vendor", ["ACME", "BOLT"]),
        ("ACME|Acme, Inc.|N\nBOLT|Bolt, Inc.|N", ["ACME", "BOLT"]),
    ],
)
def test_symbols_with_no_heading(read, text, listed):
    assert symbols(read(text)) == listed


@pytest.mark.parametrize(
    "heading", ["symbol", "symbol,rulebook,tick", "tick,symbol", "name,symbol"]
)
@pytest.mark.parametrize(
    "footer",
    [
        "Source: a vendor",
        "SOURCE: VENDOR",
        "Source: a vendor, Inc.",
        "Generated on Feb 2, 2027",
        "Copyright 2027 Vendor",
        "\xa9 2027 Vendor",
        "(2 rows)",
        "2 rows selected.",
        "* delayed",
        "END OF REPORT",
        "-------",
    ],
)
def test_a_footer_is_left_out_and_named(read, heading, footer):
    rows = [
        ",".join(symbol if key == "symbol" else "" for key in heading.split(","))
        for symbol in ("ACME", "BOLT")
    ]
    config = read("\n".join([heading, *rows, footer]))

    assert symbols(config) == ["ACME", "BOLT"]
    assert notes(config) == [
        f"line 4 is not an instrument, and is left out: {footer.split(',')[0]!r}"
    ]


@pytest.mark.parametrize(
    "symbol",
    ["BRK B", "ABC PrA", "AAPL US Equity", "NYSE:IBM", "ES Mar27", "eur/usd", "END", "7203"],
)
def test_an_odd_symbol_in_the_last_row_is_no_footer(read, symbol):
    config = read(f"symbol\nACME\n{symbol}")

    assert (symbols(config), notes(config)) == (["ACME", symbol], [])


def test_words_are_a_symbol_where_the_list_shows_that_they_are(read):
    assert symbols(read("symbol,tick\nACME,\nBrent Oil,0.05")) == ["ACME", "Brent Oil"]
    assert symbols(read("symbol\nBrent Oil\nGold spot")) == ["Brent Oil", "Gold spot"]
    among = read("symbol\nACME\nBrent Oil\nBOLT")
    assert symbols(among) == ["ACME", "Brent Oil", "BOLT"]
    assert notes(among) == ["line 3 is listed, though it reads like a remark: 'Brent Oil'"]


def test_rows_that_sorting_put_above_the_heading_are_named(read):
    assert notes(read("ACME,\nsymbol,tick\nXYZ,")) == [
        "line 1 is not an instrument, and is left out: 'ACME'"
    ]


def test_check_names_the_unused_columns_once(read, tmp_path):
    read(CBOE + CBOE.replace("P000", "C000"))
    done = CliRunner().invoke(app, ["check", str(tmp_path / "my.toml")])

    assert (done.exit_code, done.stdout.partition("valid. ")[2]) == (
        0,
        "Instruments: 2. Sessions: 0.\n",
    )
    assert done.stderr == (
        f"fixgw: {tmp_path / 'list.csv'}: these columns are not used: "
        "Cboe Symbol, Underlying, Matching Unit, Closing Only\n"
    )


def test_identifiers_fill_their_keys(read):
    first, second = read(
        "Symbol,ISIN,CUSIP,SEDOL,RIC,FIGI,PreviousClose\n"
        "AAPL,US0378331005,37833100,2046251,AAPL.O,BBG000B9XRY4,1\n"
        "ACME,-,12345E107,263494,N/A,,"
    ).instruments

    assert (first.isin, first.cusip, first.sedol) == ("US0378331005", "037833100", "2046251")
    assert (first.ric, first.figi, first.previous_close) == ("AAPL.O", "BBG000B9XRY4", 10_000)
    assert second._identifiers() == {"cusip": "12345E107", "sedol": "0263494"}


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Tick Size", "tick"),
        ("MinTick", "tick"),
        ("tikc", "tick"),
        ("Prev. Close", "previous_close"),
        ("Previous Closing Price", "previous_close"),
        ("rulebok", "rulebook"),
        ("schedule", "scheduled"),
        ("ISIN Code", "isin"),
        ("cussip", "cusip"),
    ],
)
def test_a_column_that_is_nearly_a_key_is_refused(read, heading, key):
    with pytest.raises(ConfigError, match=f"list.csv:1: .*'{heading}'.*did you mean '{key}'"):
        read(f"symbol,{heading}\nACME,1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the list is empty"),
        ("symbl\nACME", "no row has the heading 'symbol'.*rename 'symbl'"),
        ("CODE,NAME\nACME,ACME INC", "rename 'CODE'"),
        ("ACME,nyse\nBOLT,nyse", "list.csv:1: .*no row has the heading"),
        ("ACME BOLT XYZ", "no row has the heading"),
        ("<html>\n<body>", "no row has the heading"),
        ('symbol,name\nACME,"Acme\nBOLT,Bolt\n', "list.csv:2: .*a quote is not closed"),
        ('symbol,name\nACME,"Acme\nBOLT,"Bolt"\n', "list.csv:2: .*a quote is not closed"),
        ("symbol,cusip\nACME,1.23E+111", "list.csv:2: cusip: .*save the column as text"),
        ("symbol,expiry,strike,right\nQRS,01/04/2027,5,C", "list.csv:2: .*not a clear date"),
        ("symbol,expiry,strike,right\nQRS,270115,5,C", "list.csv:2: .*not a clear date"),
        ("symbol,strike\nQRS,5", "list.csv:2: it has a strike"),
        ("symbol,expiry,strike,right\nqrs,20270115,5,C", "no OSI symbol has the root qrs"),
        ("symbol,rulebook\nACME,\nBrent Oil,nysee\nBOLT,", "list.csv:3: rulebook"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(read, text, words):
    with pytest.raises(ConfigError, match=words):
        read(text)
