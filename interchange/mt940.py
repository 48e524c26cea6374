"""SWIFT MT940 statements.

The mt-940 library reads each field, but the file is divided here. Its own parser keeps only the
last account and balances of a file, and lets a :61: line overwrite one that has no type code.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from mt940 import models, processors, tags
from mt940.options import Options

from interchange.bank_text import first_reference, one_line, real_references
from interchange.statements import Line, Statement, mixes_currencies
from interchange.tables import Unreadable, decode
from rulebook.messages import say

_LINE_WIDTH = 65
_SNIFFED_BYTES = 8192
# Only known tags start a field, since wrapped text can begin with something like ":45:".
_TAG = re.compile(r"[\x00-\x20\ufeff]*+(?:.*\{4:)?:(13|2[0158]|34|6[01245]|86|90|NS)[A-Z]?:(.*)")
_BURIED_ENTRY = re.compile(r":61: ?[0-9]{6}")
_WHOLE_BALANCE = re.compile(r"([CD][0-9]{6}[A-Z]{3}[0-9,]{1,16})(?:-?\}.*)?")
_PADDED_BALANCE = re.compile(r":60[FM]:\S{1,40}[ \t]+[\r\n]")
_SLASH_CODE = re.compile(
    r"/(EREF|KREF|PREF|MARF|NAME|IBAN|BIC|REMI|ISDT|BENM|ORDP|TRTP|CSID|ADDR|RTRN|PURP|CNTP)(?=/)"
)

# Without these options, a reversed credit (RC) stays positive and an account joins the name.
_CONTEXT = models.Transactions(options=Options.all())
_ENTRY = tags.StatementGLS()  # Unlike the standard tag, it does not cut a long reference short.
_BALANCE = tags.OpeningBalance()
_DETAILS = tags.TransactionDetails()


class _Field(NamedTuple):
    tag: str
    line_number: int
    lines: list[str]

    def malformed(self) -> Unreadable:
        message = say(
            "Line %(line)s is not a valid :%(tag)s: field.", line=self.line_number, tag=self.tag
        )
        return Unreadable(message)

    def misplaced(self) -> Unreadable:
        message = say(
            "The :%(tag)s: field on line %(line)s is out of place. A statement has an "
            "account, an opening balance, its entries and a closing balance, in that order.",
            line=self.line_number,
            tag=self.tag,
        )
        return Unreadable(message)


class _Balance(NamedTuple):
    amount: Decimal
    currency: str
    day: date


@dataclass
class _Entry:
    heading: _Field
    details: list[str] = field(default_factory=list)


def looks_like_mt940(data: bytes) -> bool:
    start = data[:_SNIFFED_BYTES].replace(b"\0", b"")  # The tags are ASCII in UTF-16 too.
    return all(re.search(rb"[\r\n][ \t]*:%b[A-Z]?:" % tag, start) for tag in (b"25", b"60"))


def read_mt940(data: bytes) -> list[Statement]:
    statements = []
    account = ""
    opening: _Balance | None = None
    entries: list[_Entry] = []
    text = decode(data)
    # A balance never ends in a space. If one does, so may any line, and none of them means it.
    unpadded = str.rstrip if _PADDED_BALANCE.search(text) else _unpadded
    for each in _fields(text):
        match each.tag:
            case "20" if opening is None:
                account = ""
            case "25" if opening is None:
                account = one_line(each.lines[0])
            case "60" if opening is None and account:
                opening = _balance(each)
            case "61" if opening:
                entries.append(_Entry(each))
            case "86" if entries:
                entries[-1].details += map(unpadded, each.lines)
            case "62" if opening:
                statements.append(_statement(account, opening, entries, _balance(each)))
                opening, entries = None, []
            case "20" | "25" | "60" | "61" | "62":
                raise each.misplaced()
    if not (statements or opening):
        raise Unreadable(say("The file holds no statement."))
    if opening or each.tag in ("20", "21", "25", "28"):
        raise Unreadable(say("The last statement has no closing balance. The file is cut short."))
    return statements


def _fields(text: str) -> Iterator[_Field]:
    current = None
    for number, line in enumerate(re.split(r"\r*\n|\r", re.sub(r"\r+", "\r", text)), start=1):
        match = _TAG.match(line) if ":" in line else None
        if _BURIED_ENTRY.search(match[2] if match else line):
            raise Unreadable(say("Line %(line)s has a :61: entry inside other text.", line=number))
        if match:
            if current:
                yield current
            current = _Field(match[1], number, [match[2]])
        elif current:
            current.lines.append(line)
    if current:
        yield current


def _statement(
    account: str, opening: _Balance, entries: list[_Entry], closing: _Balance
) -> Statement:
    if opening.currency != closing.currency:
        raise mixes_currencies(account, [opening.currency, closing.currency])
    lines = tuple(map(_line, entries))
    return Statement(account, opening.currency, opening.amount, closing.amount, closing.day, lines)


def _balance(source: _Field) -> _Balance:
    # The library stops at the first character that it does not expect: 100.50 would be 100.
    if whole := _WHOLE_BALANCE.fullmatch(one_line(source.lines[0]).upper()):
        with suppress(ValueError, ArithmeticError):
            parsed: dict[str, Any] = _BALANCE(_CONTEXT, _BALANCE.parse(_CONTEXT, whole[1]))
            balance = parsed[_BALANCE.slug]
            return _Balance(balance.amount.amount, balance.amount.currency, _plain(balance.date))
    raise source.malformed()


def _heading(source: _Field) -> dict[str, Any]:
    match = _ENTRY.re.match(source.lines[0].strip().ljust(_LINE_WIDTH))
    # Only a type code straight after the amount shows that the whole amount was read.
    if match and match["id"]:
        with suppress(ValueError, ArithmeticError):
            parts = processors.date_fixup_pre_processor(_CONTEXT, _ENTRY, match.groupdict())
            return _ENTRY(_CONTEXT, parts)
    raise source.malformed()


def _line(entry: _Entry) -> Line:
    heading = _heading(entry.heading)
    unwrapped = "".join(entry.details).strip()
    coded = _question_mark_codes(unwrapped) or _slash_codes(unwrapped)
    details = unwrapped if coded else "".join(map(_with_break, entry.details))
    return Line(
        booked_on=_plain(heading.get("entry_date") or heading["date"]),
        amount=heading["amount"].amount,
        references=real_references(
            [heading["customer_reference"], *(coded.get(c, "") for c in ("EREF", "KREF", "PREF"))]
        ),
        # The library moves the tail of a long bank reference to the extra details.
        bank_reference=first_reference(
            (heading["bank_reference"] or "") + (heading["extra_details"] or "")
        ),
        counterparty_name=one_line(coded.get("NAME", "")),
        counterparty_account=one_line(coded.get("IBAN", "")),
        narrative=one_line(*entry.heading.lines[1:], details),
    )


def _unpadded(line: str) -> str:
    """A space is part of the text only where it ends a full line."""
    return line if len(line) == _LINE_WIDTH else line.rstrip()


def _with_break(line: str) -> str:
    """A full line was wrapped, perhaps in mid-word. A shorter one was ended."""
    return line if len(line) == _LINE_WIDTH else f"{line} "


def _question_mark_codes(details: str) -> dict[str, str]:
    """The German layout, as in "166?20EREF+A1?32NAME"."""
    given = {"transaction_details": details}
    found = processors.transaction_details_post_processor(_CONTEXT, _DETAILS, given, dict(given))
    if "transaction_details" in found:
        return {}
    return {
        "EREF": _before_bank_message(found.get("end_to_end_reference")),
        "KREF": _before_bank_message(found.get("customer_reference")),
        "NAME": found.get("applicant_name") or "",
        "IBAN": found.get("applicant_iban") or "",
    }


def _before_bank_message(reference: str | None) -> str:
    return (reference or "").partition("MTLG:")[0]


def _slash_codes(details: str) -> dict[str, str]:
    """The layout "/EREF/A1/NAME/Payee"."""
    _, *parts = _SLASH_CODE.split(details)
    return {code: text.strip("/ ") for code, text in zip(parts[::2], parts[1::2], strict=True)}


def _plain(day: date) -> date:
    return date(day.year, day.month, day.day)
