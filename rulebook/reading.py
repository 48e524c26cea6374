"""From typed fields to an instruction's content. Forms, the API and files all read through here."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timezone
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from rulebook.banks import parse_account, parse_bank_code, refuse_damaged
from rulebook.calendar import Calendar, CalendarUnknown
from rulebook.capitals import from_capitals, to_capitals
from rulebook.content import Content
from rulebook.cutoffs import Schedule, schedule
from rulebook.kinds import CUSTODIAN_KINDS, Kind, parse_kind
from rulebook.messages import Message, say
from rulebook.money import (
    CURRENCIES,
    DEFAULT_CURRENCY,
    parse_amount,
    parse_currency,
    parse_positive,
)
from rulebook.months import parse_month
from rulebook.particulars import parse_fee, parse_settlement_method, parse_share_class
from rulebook.problems import FieldError, Finding, Invalid, Level
from rulebook.terms import Terms
from rulebook.text import clean_text, compact, half_width, required_text
from rulebook.times import parse_date, parse_moment, parse_time

LENGTHS = {
    "fund": 20,
    "reference": 64,
    "purpose": 200,
    "payee_name": 140,
    "payee_bank": 140,
    "counterparty": 140,
    "remark": 500,
    "security_code": 20,
}
USUAL_LENGTH = 64
PRICE_DECIMALS = 4
_REQUIRED = object()


@dataclass
class Reading:
    """The fields that could be read, and an error for each that could not."""

    values: dict[str, Any] = field(default_factory=dict)
    errors: list[FieldError] = field(default_factory=list)

    @property
    def content(self) -> Content | None:
        return None if self.errors else Content(**self.values)

    def fail(self, name: str, code: str, message: Message) -> None:
        self.errors.append(FieldError(code, name, message))


def read_fields(typed: Mapping[str, str | None]) -> Reading:
    """Check all that needs no terms and no time, so that its answer never changes."""
    reading = Reading()
    values = reading.values

    def read(name: str, parse: Callable[[str], object] = str, default: object = _REQUIRED) -> None:
        if default is not _REQUIRED and not typed.get(name):
            values[name] = default
            return
        clean = required_text if default is _REQUIRED else clean_text
        try:
            text = clean(typed.get(name) or "", limit=LENGTHS.get(name, USUAL_LENGTH))
            values[name] = parse(text) if text else default
        except Invalid as invalid:
            reading.errors.append(invalid.on(name))

    read("fund", compact)
    read("reference", lambda text: refuse_damaged(half_width(text)))
    read("kind", parse_kind, Kind.PAYMENT)
    read("purpose")
    read("currency", parse_currency, DEFAULT_CURRENCY)
    read("amount", lambda text: parse_amount(text, values.get("currency", DEFAULT_CURRENCY)))
    read("amount_in_words", default="")
    read("value_date", parse_date)
    read("arrive_by", lambda text: _parse_arrival(text, values.get("value_date")), None)
    read("payer_account", parse_account, "")
    read("payee_name")
    read("payee_account", parse_account)
    read("payee_bank")
    read("payee_bank_code", parse_bank_code)
    read("remark", default="")
    read("security_code", compact, "")
    read("quantity", _parse_quantity, None)
    read("price", parse_price, None)
    read("fee", parse_fee, "")
    read("fee_month", lambda text: str(parse_month(text)), "")
    read("share_class", parse_share_class, "")
    read("counterparty", default="")
    read("trade_date", parse_date, None)
    read("settlement_method", parse_settlement_method, "")
    read("plan", half_width, "")

    if values.get("trade_date") and values["trade_date"] > values.get("value_date", date.max):
        reading.fail("trade_date", "invalid_date", say("The trade date is after the value date."))
    if "amount" in values and "currency" in values:
        _check_capitals(reading)
        _check_subscription(reading)
    return reading


def read_schedule(
    reading: Reading, terms: Terms, calendar: Calendar, received_at: datetime
) -> Schedule | None:
    """The instruction's deadlines. A value date that cannot be met is added to its errors."""
    values = reading.values
    if "value_date" not in values:
        return None
    try:
        check_value_date(values["value_date"], terms.day_of(received_at), calendar)
        if "kind" not in values or "arrive_by" not in values:
            return None
        return schedule(terms, calendar, values["kind"], values["value_date"], values["arrive_by"])
    except Invalid as invalid:
        reading.errors.append(invalid.on("value_date"))
        return None


def check_value_date(value_date: date, today: date, calendar: Calendar) -> None:
    if value_date < today:
        raise Invalid("past_value_date", say("%(day)s has passed.", day=value_date))
    if calendar.is_working_day(value_date):
        return
    try:
        message = say(
            "%(day)s is not a working day. The next is %(next)s.",
            day=value_date,
            next=calendar.shift(value_date, 1),
        )
    except CalendarUnknown:
        message = say("%(day)s is not a working day.", day=value_date)
    raise Invalid("not_working_day", message)


def kind_findings(kind: Kind, terms: Terms) -> Iterator[Finding]:
    """Whether the manager may send this kind at all."""
    if kind in CUSTODIAN_KINDS:
        message = say("Only the custodian enters this kind: %(kind)s.", kind=kind.label)
        yield Finding("kind_not_allowed", Level.BLOCK, message)
    elif forbidden := terms.for_kind(kind).forbidden:
        message = say("The fund's terms do not allow this kind: %(kind)s.", kind=kind.label)
        yield Finding("kind_not_allowed", Level.BLOCK, message, forbidden.clause)


def _check_capitals(reading: Reading) -> None:
    values = reading.values
    if not values.get("amount_in_words"):
        values["amount_in_words"] = to_capitals(values["amount"])
        return
    try:
        agrees = from_capitals(values["amount_in_words"], values["currency"]) == values["amount"]
    except Invalid:
        agrees = False
    if not agrees:
        message = say(
            "The capitals do not spell %(amount)s, which is written %(words)s.",
            amount=values["amount"],
            words=to_capitals(values["amount"]),
        )
        reading.fail("amount_in_words", "amount_words_mismatch", message)


def _check_subscription(reading: Reading) -> None:
    values = reading.values
    if not (values.get("quantity") and values.get("price")):
        return
    unit = Decimal(1).scaleb(-CURRENCIES[values["currency"]].decimals)
    cost = (values["quantity"] * values["price"]).quantize(unit, ROUND_HALF_UP)
    if cost != values["amount"]:
        message = say("Quantity times price is %(cost)s, not this amount.", cost=cost)
        reading.fail("amount", "amount_mismatch", message)


def _parse_arrival(text: str, value_date: date | None) -> time | None:
    if re.fullmatch(r"当[日天](到[账帐])?", text):
        return None
    with suppress(Invalid):
        stated = parse_moment(text, UTC)
        # One that states an offset reads the same in every zone, and is not a local clock time.
        is_local = stated != parse_moment(text, timezone.max)
        # A date with no time comes out of a spreadsheet as midnight, and is no arrival time.
        if stated.date() == value_date and stated.time() != time.min and is_local:
            return stated.time()
    return parse_time(text)


def _parse_quantity(text: str) -> int:
    quantity = parse_positive(text)
    if quantity % 1:
        raise Invalid("invalid_quantity", say("Enter a whole number."))
    return int(quantity)


def parse_price(text: str) -> Decimal:
    price = parse_positive(text)
    if price != round(price, PRICE_DECIMALS) or price >= 10**8:
        message = say("A price has at most 8 digits before the point and 4 after it.")
        raise Invalid("invalid_price", message)
    return price.normalize()
