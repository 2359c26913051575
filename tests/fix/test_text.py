"""Clients' timestamps, counts and prices, mangled, against the standard library's readers."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from random import Random

import pytest

from fixgw._fix.text import Stamps, parse_count, parse_timestamp
from fixgw_core._model.prices import parse_price

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def mangled(*texts):
    random, pieces = (
        Random(7),
        [*"0123456789" * 3, *"-+:., \n_eT\0\u0661\xb2\udcff", "", "0" * 5000],
    )
    for _ in range(3000):
        letters = list(random.choice(texts))
        for _ in range(random.randint(0, 2)):
            at = random.randrange(len(letters) + 1)
            letters[at : at + random.randint(0, 1)] = [random.choice(pieces)]
        yield "".join(letters)


def instant(text):
    if not re.fullmatch(r"[0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{0,12})?", text):
        return None
    try:
        minute = datetime.fromisoformat(f"{text[:8]}T{text[9:14]}Z")
    except ValueError:
        return None
    # FIX allows a leap second.
    seconds = Decimal(text[15:])
    whole = (minute - EPOCH) // timedelta(seconds=1)
    return whole * 10**9 + int(seconds * 10**9) if seconds < 61 else None


def test_timestamps():
    for text in mangled(
        "20270104-13:00:00", "20240229-23:59:60.123", "00011231-00:00:59.123456789"
    ):
        assert parse_timestamp(text) == instant(text), text


def test_counts():
    for text in mangled("0", "7", "999999999", "0000000012"):
        fits = re.fullmatch("[0-9]+", text) and Decimal(text) < 10**9
        assert parse_count(text) == (Decimal(text) if fits else None), text


def test_prices():
    for text in mangled("0", "10.50", "999999999.9999", ".0001", "-1.250000"):
        number = re.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)", text) and Decimal(text)
        if number is not None and abs(number) < 10**9 and round(number, 4) == number:
            assert parse_price(text) == number * 10_000, text
        else:
            with pytest.raises(ValueError, match=r"decimal|limit"):
                parse_price(text)


def test_timestamps_are_written_as_the_standard_library_writes_them():
    chance, stamps, now = Random(1), Stamps(), -1_000_000
    for _ in range(5_000):
        moment = EPOCH + timedelta(milliseconds=now // 1_000_000)
        assert stamps.of(now) == moment.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
        now += chance.randrange(-(step := 10 ** chance.randrange(4, 17)), 2 * step)
