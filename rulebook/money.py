"""Amounts and currencies. Money is never rounded: an inexact amount is refused."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from rulebook.messages import say
from rulebook.problems import Invalid
from rulebook.text import half_width

DEFAULT_CURRENCY = "CNY"
CEILING = Decimal(10) ** 13  # With two decimals, the 15 digits that a spreadsheet keeps.


class Currency(NamedTuple):
    decimals: int
    chinese_name: str


CURRENCIES = {
    "CNY": Currency(2, "人民币"),
    "USD": Currency(2, "美元"),
    "HKD": Currency(2, "港币"),
    "EUR": Currency(2, "欧元"),
    "GBP": Currency(2, "英镑"),
    "JPY": Currency(0, "日元"),
    "AUD": Currency(2, "澳大利亚元"),
    "CAD": Currency(2, "加拿大元"),
    "CHF": Currency(2, "瑞士法郎"),
    "IDR": Currency(2, "印尼盾"),
    "INR": Currency(2, "印度卢比"),
    "KRW": Currency(0, "韩元"),
    "MOP": Currency(2, "澳门元"),
    "MYR": Currency(2, "林吉特"),
    "NZD": Currency(2, "新西兰元"),
    "PHP": Currency(2, "菲律宾比索"),
    "SGD": Currency(2, "新加坡元"),
    "THB": Currency(2, "泰铢"),
    "TWD": Currency(2, "新台币"),
    "VND": Currency(0, "越南盾"),
}
_ALIASES = {
    "RMB": "CNY",
    "人民币元": "CNY",
    "美金": "USD",
    "港元": "HKD",
    "澳元": "AUD",
    "加元": "CAD",
} | {c.chinese_name: code for code, c in CURRENCIES.items()}
_YUAN_SIGNS = "¥￥"
_SIGNS = {"CNY": (*_YUAN_SIGNS, "RMB", "元"), "JPY": tuple(_YUAN_SIGNS), "USD": (r"\$",)}
_NUMBER = re.compile(r"([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]+)?")


def parse_currency(text: str) -> str:
    code = half_width(text).upper()
    code = _ALIASES.get(code, code)
    if code not in CURRENCIES:
        message = say("The currency must be one of: %(codes)s.", codes=list(CURRENCIES))
        raise Invalid("invalid_currency", message)
    return code


def parse_positive(text: str) -> Decimal:
    """A plain positive number, perhaps with thousands separators. No exponents, no NaN."""
    digits = half_width(text).strip()
    if not _NUMBER.fullmatch(digits) or not (number := Decimal(digits.replace(",", ""))):
        raise Invalid("invalid_amount", say("Enter a number above zero, such as 1680.32."))
    if number >= CEILING:
        raise Invalid("invalid_amount", say("Enter a number below %(most)s.", most=CEILING))
    return number


def parse_signed(text: str, *, with_yuan: bool = True) -> Decimal:
    """A figure in a table, which can be zero or negative."""
    digits = half_width(text).strip().replace("−", "-")
    sign = -1 if "-" in digits[:2] else 1
    digits = re.sub(rf"^(?:[-+][{_YUAN_SIGNS}]?|[{_YUAN_SIGNS}][-+]?)", "", digits)
    digits = digits.removesuffix("元") if with_yuan else digits
    if re.fullmatch(r"0+(\.0+)?", digits):
        return Decimal(0)
    try:
        return sign * parse_positive(digits)
    except Invalid:
        message = say("%(text)s is not an amount.", text=repr(text[:40]))
        raise Invalid("invalid_amount", message) from None


def parse_amount(text: str, currency: str = DEFAULT_CURRENCY) -> Decimal:
    # Only this currency's own signs: "$100" in a CNY row is a mistake, not a hundred yuan.
    signs = "|".join([currency, *_SIGNS.get(currency, ())])
    amount = parse_positive(re.sub(rf"^(?:{signs})|(?:{signs})$", "", half_width(text).strip()))
    exact = in_minor_units(amount, currency)
    if exact != amount:
        message = say(
            "An amount in %(currency)s has at most %(decimals)s decimal places.",
            currency=currency,
            decimals=CURRENCIES[currency].decimals,
        )
        raise Invalid("invalid_amount", message)
    return exact


def in_minor_units(amount: Decimal, currency: str) -> Decimal:
    """The amount with as many decimal places as its currency has."""
    return amount.quantize(Decimal(1).scaleb(-CURRENCIES[currency].decimals))


def totals_of(amounts: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    """By currency."""
    totals: dict[str, Decimal] = {}
    for currency, amount in amounts:
        totals[currency] = totals.get(currency, 0) + amount
    return totals
