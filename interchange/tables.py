"""Rows of cells from whatever a spreadsheet saved. The content decides, never the name."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from rulebook.messages import Message, say
from rulebook.problems import Invalid

MOST_MEGABYTES = 20
MOST_BYTES = MOST_MEGABYTES * 2**20
MOST_ROWS = 50_000
DELIMITERS = ",\t;|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


class Unreadable(Invalid):
    def __init__(self, message: Message, code: str = "unreadable_file") -> None:
        super().__init__(code, message)


class Row(NamedTuple):
    number: int  # As a spreadsheet numbers it.
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


def too_large() -> Unreadable:
    message = say(
        "A file can hold at most %(size)s MB and %(rows)s rows.",
        size=MOST_MEGABYTES,
        rows=MOST_ROWS,
    )
    return Unreadable(message, "too_large")


def decode(data: bytes) -> str:
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    line = 1  # The furthest that any encoding gets, which is where the damage is.
    for encoding in marked[:1] or _unmarked_utf16(data) or _utf8_or_gb(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            sound = data[: error.start].decode(encoding, "ignore")
        else:
            if "\0" not in text:
                return text.removesuffix("\x1a")
            sound = text
        line = max(line, sound.partition("\0")[0].count("\n") + 1)
    raise Unreadable(say("Line %(line)s is not text in UTF-8, GB18030 or UTF-16.", line=line))


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything. Strict, because a stray quote would swallow later rows."""
    # Banks pad a quoted cell on the outside too, which strict CSV does not allow.
    padding = " " if delimiter == "\t" else " \t"
    text = re.sub(rf'(?<=[^"]")[{padding}]+(?={re.escape(delimiter)}"|\r|\n|$)', "", text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 0
    try:
        for number, raw in enumerate(reader, start=1):
            if any(cells := [unwrap(cell) for cell in raw]):
                yield Row(number, cells)
    except csv.Error as error:
        message = say("Row %(row)s is not valid CSV: %(why)s", row=number + 1, why=error)
        raise Unreadable(message) from None


def unwrap(cell: str) -> str:
    """Undo the two ways of making a spreadsheet keep a cell as text: ="0123" and '0123."""
    cell = cell.strip()
    if cell.startswith("=") and (match := _KEPT_AS_TEXT.fullmatch(cell)):
        return match[1]
    return cell.removeprefix("'")


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _utf8_or_gb(data: bytes) -> list[str]:
    """A name or two in GB18030, such as 郑伟, can also be valid UTF-8, but only as odd letters."""
    with suppress(UnicodeDecodeError):
        if not data.isascii() and "\u017f" < max(data.decode()) < "\u0800":
            data.decode("gb2312")
            return ["gb18030"]
    return ["utf-8", "gb18030"]


def _unmarked_utf16(data: bytes) -> list[str]:
    """Its digits and delimiters each have a zero byte, nearly always on the same side."""
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) <= 4 * min(even, odd) + 4:
        return []
    return ["utf-16-be" if even > odd else "utf-16-le"]
