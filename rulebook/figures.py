"""Rows of net assets, of the registrar's figures and of lists, from a file or the API alike."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from rulebook.banks import parse_account, parse_bank_code
from rulebook.fees import WHOLE_FUND
from rulebook.kinds import CHINESE_NAMES, Kind
from rulebook.messages import Message, say
from rulebook.money import parse_amount, parse_signed
from rulebook.netting import LEGS
from rulebook.particulars import parse_fee, parse_settlement_method, parse_share_class
from rulebook.problems import Invalid
from rulebook.terms.purposes import Fee
from rulebook.text import clean_text, compact, required_text
from rulebook.times import parse_date

Rows = Mapping[int, Mapping[str, str]]  # By row number.
Key = TypeVar("Key")
Value = TypeVar("Value")
_NOT_FEES = {
    name: kind.value
    for kind in (Kind.REDEMPTION, Kind.DIVIDEND, Kind.CLEARING)
    for name in (kind, *CHINESE_NAMES[kind].split())
}


class ListKind(StrEnum):
    DESIGNATED_ACCOUNTS = "designated_accounts"
    COUNTERPARTIES = "counterparties"
    DEPOSIT_BANKS = "deposit_banks"
    RELATED_PARTIES = "related_parties"
    CUSTODIANS_RELATED_PARTIES = "custodians_related_parties"

    @property
    def label(self) -> Message:
        return _LIST_LABELS[self]

    @property
    def columns(self) -> tuple[str, ...]:
        if self is ListKind.DESIGNATED_ACCOUNTS:
            return ("purpose", "name", "account", "bank", "bank_code")
        return ("name", "method") if self is ListKind.COUNTERPARTIES else ("name",)


COLUMN_LABELS = {
    "purpose": say("Purpose"),
    "name": say("Name"),
    "account": say("Account number"),
    "bank": say("Bank"),
    "bank_code": say("Bank code"),
    "method": say("Settlement method"),
}
_LIST_LABELS = {
    ListKind.DESIGNATED_ACCOUNTS: say("Designated accounts"),
    ListKind.COUNTERPARTIES: say("Interbank counterparties"),
    ListKind.DEPOSIT_BANKS: say("Deposit banks"),
    ListKind.RELATED_PARTIES: say("The manager's related parties"),
    ListKind.CUSTODIANS_RELATED_PARTIES: say("The custodian's related parties"),
}


def read_net_assets(rows: Rows) -> dict[date, dict[str, Decimal]]:
    """A row with no share class is of the whole fund."""
    days: dict[date, dict[str, Decimal]] = {}
    for number, row in rows.items():
        of_day = days.setdefault(_cell(number, row, "date", parse_date), {})
        share_class = _cell(number, row, "share_class", parse_share_class, WHOLE_FUND)
        _put(number, of_day, share_class, _cell(number, row, "net_assets", _not_negative))
    return days


def read_registrar_figures(rows: Rows) -> dict[date, dict[str, Decimal]]:
    """A leg with nothing to settle is 0. An empty cell might be a figure left out."""
    days: dict[date, dict[str, Decimal]] = {}
    for number, row in rows.items():
        legs = {name: _cell(number, row, name, _not_negative) for name in LEGS}
        _put(number, days, _cell(number, row, "date", parse_date), legs)
    return days


def read_list(kind: ListKind, rows: Rows) -> list[dict[str, str]]:
    parsers: dict[str, Callable[[str], str]] = {
        "purpose": lambda text: _NOT_FEES.get(compact(text).lower()) or _fee_purpose(text),
        "account": parse_account,
        "bank_code": parse_bank_code,
        "method": parse_settlement_method,
    }
    return [
        {
            name: _cell(number, row, name, parsers.get(name, str), "" if name == "method" else None)
            for name in kind.columns
        }
        for number, row in rows.items()
    ]


def purpose_label(purpose: str) -> Message:
    return Kind(purpose).label if purpose in _NOT_FEES else Fee(purpose).label


def _fee_purpose(text: str) -> str:
    try:
        return parse_fee(text)
    except Invalid:
        message = say("Name a fee, or redemption, dividend or clearing.")
        raise Invalid("invalid_purpose", message) from None


def _not_negative(text: str) -> Decimal:
    return parse_amount(text) if parse_signed(text) else Decimal("0.00")


def _cell(
    number: int,
    row: Mapping[str, str],
    name: str,
    parse: Callable[[str], Value],
    empty: Value | None = None,
) -> Value:
    try:
        text = (required_text if empty is None else clean_text)(row.get(name) or "", limit=140)
        return parse(text) if text or empty is None else empty
    except Invalid as invalid:
        message = say(
            "Row %(row)s, %(field)s: %(why)s", row=number, field=name, why=invalid.message
        )
        raise Invalid(invalid.code, message) from None


def _put(number: int, found: dict[Key, Value], key: Key, value: Value) -> None:
    if found.setdefault(key, value) != value:
        message = say("Row %(row)s contradicts an earlier row.", row=number)
        raise Invalid("conflicting_rows", message)
