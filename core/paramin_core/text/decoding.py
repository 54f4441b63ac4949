"""Bytes, however an editor saved them, to text with plain line ends."""

import codecs
import unicodedata

from paramin_core.errors import ModelError, Where

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Byte-order marks, zero-width spaces and soft hyphens cannot be seen; U+2212 is a typeset minus.
_TYPOGRAPHY = {0xFEFF: None, 0x200B: None, 0x2060: None, 0xAD: None, 0x2212: "-"}
_END_OF_FILE = "\x1a"  # left by DOS editors


def decode(content: bytes, name: str) -> str:
    wide = _wide_encoding(content)
    try:
        text = content.decode(wide or "utf-8")
    except UnicodeDecodeError:
        if wide:
            raise ModelError.at(Where(name), f"this is not valid {wide.upper()} text") from None
        text = "".join(map(_decode_line, content.splitlines(keepends=True)))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        where = Where(name, text.count("\n", 0, text.index("\0")) + 1)
        raise ModelError.at(where, "this is not a text file (it holds zero bytes): save it as text")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY))
    return text.rstrip(_END_OF_FILE)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    if 2 * odd.count(0) > len(odd) and 0 not in even:
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 0 not in odd:
        return "utf-16-be"
    return None


def _decode_line(line: bytes) -> str:
    """Line by line, since a file that two people edited may mix encodings."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")
