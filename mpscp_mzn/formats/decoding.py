"""From bytes to text, going by what the file marks or declares before any guess."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")
# Western languages do not run to four accented letters in a row.
FOREIGN_WORD = re.compile(rb"[\x81-\xff]{4,}")
CONSOLE_CODE_PAGES = ("cp437", "cp850", "cp852", "cp866")
TABLE_RULE = "═══".encode()
ENCODING_SAMPLE = 1 << 22
NOT_TEXT = re.compile("[\x00\ud800-\udfff]")


class DecodingError(Exception):
    def __init__(self, cause: str, line: int | None = None) -> None:
        self.cause, self.line = cause, line


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and a note if its encoding was a guess."""
    encoding = _marked(data) or encoding or _unmarked_utf16(data) or _declared(data)
    note = None
    try:
        text = _decode_as(data, encoding or "utf-8")
    except DecodingError:
        if encoding or not _could_be_western(data):
            raise
        text = _decode_as(data, "windows-1252")
        note = "The file is not UTF-8, so it was read as Windows-1252. --encoding names another."
    text = _unscrambled(text)
    # Files joined end to end have a byte-order mark at each joint; DOS ended text with Ctrl-Z.
    text = _plain_newlines(text).lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")
    if stray := NOT_TEXT.search(text):
        raise DecodingError("this is not a text file.", text.count("\n", 0, stray.start()) + 1)
    return text, note


def _unscrambled(text: str) -> str:
    """PowerShell takes a program's UTF-8 for the console's code page, and then saves that."""
    for code_page in () if text.isascii() else CONSOLE_CODE_PAGES:
        if TABLE_RULE.decode(code_page) in text:
            with suppress(UnicodeError):
                return text.encode(code_page).decode()
    return text


def _could_be_western(data: bytes) -> bool:
    """Not so another script's code page, or UTF-8 with a damaged byte: their ids would garble."""
    sample = data[:ENCODING_SAMPLE]
    if any(len(set(word)) > 2 for word in FOREIGN_WORD.findall(sample)):
        return False
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    sound = len(text) - broken - len(text.encode("ascii", "ignore"))
    return sound == 0 or sound < broken


def _plain_newlines(text: str) -> str:
    # Python's csv module on Windows often doubles the carriage return.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, digits and punctuation leave every other byte zero."""
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 4 or min(even, odd) > len(head) / 16:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _declared(data: bytes) -> str | None:
    """An XML file's own word, unless it is the UTF-16 that these very bytes disprove."""
    match = XML_DECLARATION.match(data)
    return match[1].decode() if match and not match[1].lower().startswith(b"utf-16") else None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = _plain_newlines(data[: error.start].decode(encoding, "replace"))
        raise DecodingError(
            f"this is not {encoding} text. Save it as UTF-8, or name its --encoding.",
            before.count("\n") + 1,
        ) from None
    except (LookupError, ValueError):
        raise DecodingError(f"the encoding {encoding!r} is not known.") from None
