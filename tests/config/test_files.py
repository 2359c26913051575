"""Configs and instrument lists, as people and their programs save them."""

from contextlib import suppress
from cProfile import Profile
from random import Random

import pytest

from fixgw_config import ConfigError, load
from fixgw_config._loader import preset_text

PLAIN = """# Zo\xeb\u2019s exchange
[fix]
comp_id = "B\xd6RSE"
accept_any = true
[clock]
mode = "manual"
start = "2027-01-04T09:30:00"
[[instruments]]
symbol = "007"
rulebook = "nyse-american"
previous_close = "1.10"
[rules.bzx]
opening_delay = 2
"""
LISTED = """
[[instruments]]
symbol = "007"
tick = "0.0001"
previous_close = "1.10"
[[instruments]]
symbol = "NO"
rulebook = "nyse"
scheduled = true
"""
CSV = "symbol,rulebook,tick,previous_close,scheduled\n007,,0.0001,1.10,\nNO,nyse,,,true\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "my.toml").write_bytes(text.encode(encoding))
        return load(tmp_path / "my.toml")

    return read_text


@pytest.fixture
def read_list(tmp_path, read):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return read('[market]\ninstruments_csv = "list.csv"').instruments

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending(read, read_list, encoding, ending):
    assert read(PLAIN.replace("\n", ending), encoding) == read(PLAIN)
    assert read(PLAIN).fix.comp_id == "B\xd6RSE"
    assert read_list(CSV.replace("\n", ending), encoding) == read(LISTED).instruments


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" = ", "\t=\t"),
        (" = ", "\xa0=\xa0"),
        ("\n", "  \n  "),
        ("[fix]", "[ FIX ]"),
        ("[[instruments]]", "[[Instruments]]"),
        ("previous_close", "Previous-Close"),
        ("rules.bzx]\nopening_delay", "Rules.BZX]\nOPENING_DELAY"),
        ("true", "TRUE"),
        ('"manual"', '" Manual "'),
        ('"nyse-american"', '"NYSE American"'),
        ('"1.10"', "1.10"),
        ('"2027-01-04T09:30:00"', "2027-01-04T09:30:00"),
        ('"2027-01-04T09:30:00"', "2027-01-04 09:30 # bare"),
        ('"2027-01-04T09:30:00"', '"2027-01-04  9:30"'),
    ],
)
def test_a_config_in_another_hand(read, old, new):
    assert read(PLAIN.replace(old, new)) == read(PLAIN)


@pytest.mark.parametrize("written", ["09:30", "9:30", "09:30:00", '"09:30"', "'9:30:00'"])
def test_a_time_of_day_quoted_or_bare(read, written):
    assert str(read(f"[clock]\nstart = {written}").clock.start) == "09:30:00"


def test_a_stray_byte_does_not_change_how_the_rest_is_read(read, tmp_path):
    (tmp_path / "mixed.toml").write_bytes(b"# \x92\n" + PLAIN.encode())

    assert load(tmp_path / "mixed.toml") == read(PLAIN)


def test_mending_leaves_strings_alone(read):
    config = read(
        '[fix]\naccept_any = True\n[[sessions]]\ncomp_id = "A"\npassword = "TRUE, 9:30 #\xa0"'
    )

    assert config.sessions[0].password.get_secret_value() == "TRUE, 9:30 #\xa0"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"1.10"', "1,10", "line 11.*write a decimal point"),
        ('"1.10"', '"1,10"', "my.toml:11.*write a decimal point"),
        ("delay = 2", 'delay = "0,5"', "write a decimal point"),
        ('"manual"', "manual", "text needs quotes"),
        ('"manual"', "\u201cmanual\u201d", "curly quotes"),
        ('"007"', "007", "put it in quotes"),
        ('"007"', '"C:\\certs"', "single quotes"),
        ('"2027-01-04T09:30:00"', '"01/04/2027 09:30"', "such as 09:30:00 or 2027-01-04"),
        ("accept_any = true", "accept_any = true\nACCEPT_ANY = false", "given twice"),
        ('mode = "manual"', 'MODE = "manuel"', "my.toml:6: clock.mode"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, old, new, words):
    with pytest.raises(ConfigError, match=words):
        read(PLAIN.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";"),
        CSV.replace(",", "\t"),
        f"```csv\n{CSV}```\n",
        "sep=;\n" + CSV.replace(",", ";"),
        "My instruments,,,,\n,,,,\n" + CSV + ",,,,\n\n",
        CSV.replace("previous_close", " Previous Close ").replace("symbol", "SYMBOL"),
        CSV.replace("\n", ",,\n").replace("true", "TRUE").replace("nyse", "NYSE"),
        CSV.replace("007", '"=""007"""').replace("1.10", "$1.10").replace("0.0001", "1E-04"),
        CSV.replace("007", "'007").replace("true", "yes"),
        'Notes,Symbol,tick,previous_close,rulebook,scheduled\n"a,\nc",007,.0001,1.1\n,NO,,,nyse,1',
    ],
)
def test_a_list_as_a_spreadsheet_saves_it(read, read_list, text):
    assert read_list(text) == read(LISTED).instruments


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("symbol;tick\nA;0,05", "list.csv:2: tick: .*write a decimal point"),
        ("symbol,tick\nA,0,05", "list.csv:2: .*decimal comma"),
        ("symbol,tik\nA,1", "list.csv:1: .*did you mean 'tick'"),
        ("code,tick\nA,1", "no row has the heading 'symbol'"),
        ("symbol\nA\n\nA", "list.csv:4: symbol: A is given twice"),
        ("symbol,tick\n,1", "list.csv:2: symbol: it is required"),
        ("symbol,tick\nTOTAL,1\nTotal,1", "list.csv:3: .*row of totals"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_list_is_refused_at_its_line(read_list, text, words):
    with pytest.raises(ConfigError, match=words):
        read_list(text)


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_file_is_read_or_refused_and_nothing_else(tmp_path, seed):
    random, outcomes = Random(seed), set()
    pieces = [
        *(bytes([n]) for n in b"\0\n\"'[]{}=,;.:-#9eE \xff"),
        b"\xff\xfe",
        b"9" * 5000,
        b"inf",
    ]
    config = '[market]\ninstruments_csv = "list.csv"\n' + PLAIN
    for _ in range(150):
        files = {
            "my.toml": random.choice([config, preset_text("miax")]),
            "list.csv": CSV[:46] + "A",
        }
        for name, text in files.items():
            data = bytearray(text.encode())
            for _ in range(random.randint(0, 2)):
                at = random.randrange(len(data))
                data[at : at + random.choice([0, 1, 4])] = random.choice(pieces)
            (tmp_path / name).write_bytes(data)
        try:
            outcomes.add(bool(load(tmp_path / "my.toml")))
        except ConfigError:
            outcomes.add(False)

    assert outcomes == {True, False}


@pytest.mark.parametrize("path", [r"lists\today.csv", r"C:\new\feb.csv", r"\rates\bonds.csv"])
@pytest.mark.parametrize("key", ["[market]\ninstruments_csv", "[fix.tls]\ncertificate"])
def test_a_windows_path_in_double_quotes_is_shown_as_it_was_typed(read, key, path):
    with pytest.raises(ConfigError) as error:
        read(f'{key} = "{path}"')

    assert "my.toml:2: " in str(error.value)
    assert str(error.value).endswith(f"put the text in single quotes, as in '{path}'")
    assert str(error.value).isprintable()


def test_a_windows_path_in_single_quotes_works_anywhere(read, tmp_path):
    (tmp_path / "lists").mkdir()
    (tmp_path / "lists" / "today.csv").write_text("symbol\nA")

    assert len(read("[market]\ninstruments_csv = 'lists\\today.csv'").instruments) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{deep} = 1", "line 1 has over 32 parts"),
        ("[fix]\n[{deep}]", "line 2 has over 32 parts"),
        ("[[rules.bzx.{deep}]]", "line 1 has over 32 parts"),
        ("fix = {{ {deep} = 1 }}", "my.toml:1: fix: it is nested more than 32 deep"),
        ("[market]\ninstruments_csv = '~no-such-user/a.csv'", "my.toml:2: .*does not exist"),
        ('[fix]\ncomp_id = "DESK\\two"', "my.toml:2: .*single quotes"),
    ],
    ids=range(6),
)
def test_what_python_cannot_take_is_refused_at_its_line(read, text, words):
    with pytest.raises(ConfigError, match=words):
        read(text.format(deep=".".join("a" * 3000)))


def test_a_dict_that_holds_itself_is_refused():
    data = {}
    data["fix"] = data["clock"] = data

    with pytest.raises(ConfigError, match="nested more than 32 deep"):
        load(data)


@pytest.mark.parametrize("slip", ['tik = "0.05"', 'rulebook = "bxz"'])
def test_a_repeated_slip_is_about_as_much_work_as_a_right_file(read, slip):
    def calls(line):
        text = "".join(f'[[instruments]]\nsymbol = "S{n}"\n{line}\n' for n in range(1000))
        with Profile() as profile, suppress(ConfigError):
            read(text)
        return sum(entry.callcount for entry in profile.getstats())

    read(LISTED)
    # Each problem is put into words, but none makes it read the file again.
    assert calls(slip) < 1.25 * calls('rulebook = "bzx"')


def test_a_repeated_slip_does_not_hide_another(read):
    tables = "".join(f'[[instruments]]\nsymbol = "S{n}"\ntik = 1\n' for n in range(100))
    with pytest.raises(ConfigError) as error:
        read(f'{tables}[[sessions]]\ncomp_id = "A"\nrol = "mm"')

    *_, repeat, other, rest = str(error.value).splitlines()
    assert "my.toml:57: instruments[19].tik: unknown key" in repeat
    assert "my.toml:303: sessions[1].rol: unknown key" in other
    assert rest == "and 81 more"
