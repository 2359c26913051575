from fixgw._fix.splitting import scan, split


def test_split_keeps_every_part_of_a_garbled_message():
    assert split("x\x0135=D\x01\x0158=a=b\x0144=") == [
        ("x", ""),
        ("35", "D"),
        ("58", "a=b"),
        ("44", ""),
    ]


def test_scan_reads_a_data_field_by_its_length_and_stops_at_the_checksum():
    line = "IN 35=n|212=6|213=a|55=b|10=000| more"

    pairs, end = scan(line, 3, "|")

    assert pairs == [("35", "n"), ("212", "6"), ("213", "a\x0155=b"), ("10", "000")]
    assert line[end:] == " more"
