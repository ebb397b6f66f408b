"""Decoding a file's bytes as text."""

import codecs

from plp_data.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(data: bytes) -> str:
    """Return the Unicode encoding that the first bytes point to."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if 4 * head.count(0) >= len(head) > 1:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return "utf-8"


def decode(data: bytes, encoding: str | None = None, cure: str = "save the file as UTF-8") -> str:
    """Return the bytes as text. `cure` is the advice that an error about the encoding ends with."""
    encoding = encoding or unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if error.end >= len(data) and ("end of data" in error.reason or "truncated" in error.reason):
            raise InputError("the file is truncated in the middle of a character; write it again") from None
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: byte {data[error.start]:#04x} is not {encoding} text; {cure}"
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file: it holds NUL characters; is it the right file?")
    # A final Ctrl-Z is how old Windows tools end a file.
    return text.lstrip("\ufeff").removesuffix("\x1a")
