"""Text files as people save them. Configs, scenarios and logs are all read through here."""

import codecs

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Windows itself reads the five bytes that its code page leaves out as Latin-1.
_WINDOWS = {0xDC00 + n: bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(128, 256)}


def declared_encoding(start: bytes) -> str | None:
    """By a file's first bytes: its byte-order mark, or the zeros that UTF-16 puts among ASCII."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    sample = start[:256]
    for encoding, zeros in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def decode_text(data: bytes) -> str:
    """What is not Unicode is read as Windows-1252. Line ends become LF.

    It raises UnicodeDecodeError only for a file that breaks the encoding which it declares.
    """
    if encoding := declared_encoding(data):
        text = data.decode(encoding)
    else:
        # Byte by byte, so that one pasted character does not change how the rest is read.
        text = data.decode("utf-8", "surrogateescape").translate(_WINDOWS)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
