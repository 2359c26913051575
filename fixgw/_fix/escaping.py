"""Makes a user's text safe to show."""


def escape(text: str) -> str:
    """Spells out each unprintable character, so the text is one line that drives no terminal."""
    if text.isprintable():
        return text
    return "".join([c if c.isprintable() else ascii(c)[1:-1] for c in text])
