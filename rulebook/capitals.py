"""Amounts in Chinese capitals (大写), by annex 1 of 支付结算办法."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from rulebook.messages import say
from rulebook.money import CEILING, CURRENCIES, DEFAULT_CURRENCY
from rulebook.problems import Invalid

_DIGITS = "零壹贰叁肆伍陆柒捌玖"
_PLACES = ("", "拾", "佰", "仟")
_IN_FEN = {"仟": 100_000, "佰": 10_000, "拾": 1_000, "角": 10, "分": 1}
_SIMPLIFIED = str.maketrans("貳參叄陸億萬圓圆正幣", "贰叁叁陆亿万元元整币")


class _Piece(NamedTuple):
    text: str
    optional: bool = False
    written: bool = True


def to_capitals(amount: Decimal) -> str:
    if not 0 < amount < CEILING or amount * 100 % 1:
        raise ValueError(f"{amount} cannot be written in capitals")
    return "".join(piece.text for piece in _spell(int(amount * 100)) if piece.written)


def from_capitals(text: str, currency: str = DEFAULT_CURRENCY) -> Decimal:
    """Read loosely, then insist that the text is a lawful spelling of what was read."""
    words = "".join(text.split()).translate(_SIMPLIFIED)
    words = words.removeprefix(CURRENCIES[currency].chinese_name)
    fen = _add_up(words)
    if 0 < fen < CEILING * 100:
        spellings = "".join(f"(?:{piece.text}){'?' * piece.optional}" for piece in _spell(fen))
        if re.fullmatch(spellings, words):
            return Decimal(fen).scaleb(-2)
    message = say("This is not a valid amount in capitals. An example: 壹仟肆佰零玖元伍角.")
    raise Invalid("invalid_amount_words", message)


def _spell(total_fen: int) -> Iterator[_Piece]:
    yuan, jiao, fen = total_fen // 100, total_fen // 10 % 10, total_fen % 10
    if yuan:
        yield from _spell_yuan(yuan)
        if (jiao and yuan % 10 == 0) or (fen and not jiao):
            yield _Piece("零", optional=bool(jiao))
    else:
        yield _Piece("零元" if jiao else "零元零", optional=True, written=False)
    if jiao:
        yield _Piece(_DIGITS[jiao] + "角")
    if fen:
        yield _Piece(_DIGITS[fen] + "分")
    else:
        yield _Piece("整", optional=bool(jiao), written=not jiao)


def _spell_yuan(yuan: int) -> Iterator[_Piece]:
    zeros = 0
    for place in reversed(range(len(str(yuan)))):
        if digit := yuan // 10**place % 10:
            if zeros:
                opens_group = place % 4 == 3
                yield _Piece("零", optional=opens_group, written=not opens_group or zeros >= 4)
            yield _Piece(_DIGITS[digit] + _PLACES[place % 4])
        zeros = 0 if digit else zeros + 1
        if place == 8:
            yield _Piece("亿")
        elif place in (4, 12) and zeros < 4:
            yield _Piece("万")
    yield _Piece("元")


def _add_up(words: str) -> int:
    total = group = digit = 0
    for word in words:
        if word in _DIGITS:
            digit = _DIGITS.index(word)
            continue
        if word in _IN_FEN:
            group += digit * _IN_FEN[word]
        elif word == "亿":
            total, group = (total + group + digit * 100) * 10**8, 0
        elif word in "万元":
            total, group = total + (group + digit * 100) * (10**4 if word == "万" else 1), 0
        digit = 0
    return total + group
