from fixgw._fix.escaping import escape


def test_only_what_is_unprintable_is_spelled_out():
    assert (
        escape("caf\xe9 \\ 'a'\n\x1b[2J\u202e\udce9") == "caf\xe9 \\ 'a'" + r"\n\x1b[2J\u202e\udce9"
    )
