"""When subscriptions and redemptions settle, and when the registrar's figures are due."""

import re
from collections.abc import Iterator
from itertools import islice, product

from rulebook.agreement.claims import Claim, claim
from rulebook.agreement.deadlines import CLOSE, SENDS, deadlines
from rulebook.agreement.outline import Sentence
from rulebook.agreement.subjects import SHARE_DEALING
from rulebook.agreement.wording import CLOCK, DAYS, phrases

_LEGS = ("subscription", "switch_in", "redemption", "switch_out")
_LEG_WORDS = {
    "申购": ("subscription",),
    "转入": ("switch_in",),
    "转换入": ("switch_in",),
    "赎回": ("redemption",),
    "转出": ("switch_out",),
    "转换出": ("switch_out",),
    "转换款": ("switch_in", "switch_out"),
    "转换资金": ("switch_in", "switch_out"),
    "转换的资金": ("switch_in", "switch_out"),
}
_NET_WORDS: dict[str, tuple[str, ...]] = {
    "净应收": ("subscription", "switch_in"),
    "净应付": ("redemption", "switch_out"),
}
_NOT_SETTLING = (
    rf"数据|净值|份额(?!的?[申赎])|投资者.{{0,4}}账户|支付给(?:投资|.{{0,4}}持有)"
    rf"|指令.*(?:{SENDS})|(?:{SENDS}).*指令$"
)
_MOST_READINGS = 4

_Lag = tuple[str, int, Sentence]


def read_lags(sentences: list[Sentence]) -> Iterator[Claim]:
    dealing = [
        each
        for each in sentences
        if each.is_about(SHARE_DEALING + "|申购[款资]|转[入出]款")
        and each.has("资金|款|金额|净额|交收|清算|应[收付]")
        and not each.is_about("港股通|新股|网下|现金替代")
    ]
    # One day for the net amount is every leg's lag, unless the legs have their own.
    lags = [lag for each in dealing for lag in _lags(each, _LEG_WORDS)]
    lags = lags or [lag for each in dealing for lag in _lags(each, _NET_WORDS)]
    days = {leg: list(dict.fromkeys(n for name, n, _ in lags if name == leg)) for leg in _LEGS}
    stated = [leg for leg in _LEGS if days[leg]]
    if not (days["subscription"] and days["redemption"]):
        return
    for choice in islice(product(*(days[leg] for leg in stated)), _MOST_READINGS):
        chosen = dict(zip(stated, choice, strict=True))
        sources = tuple(dict.fromkeys(each for leg, n, each in lags if chosen[leg] == n))
        # The terms need all four. A switch that is not mentioned goes with its side, as assumed.
        sides = {"switch_in": chosen["subscription"], "switch_out": chosen["redemption"]}
        fields = {leg: (sides | chosen)[leg] for leg in _LEGS}
        yield Claim("netting.lags", fields, sources, assumed=len(stated) < len(_LEGS))


def read_figures_due(sentences: list[Sentence]) -> Iterator[Claim]:
    figures = r"数据|申购金额|确认(?:结果|信息|情况)"
    next_day = r"[前上]1个?(?:开放|工作|交易)?日|T\+1|T-1日"
    for sentence in sentences:
        if not (
            sentence.is_about(SHARE_DEALING) and sentence.has(next_day) and sentence.has(figures)
        ):
            continue
        timed = [
            each.at
            for each in deadlines(sentence)
            if (words := each.phrase + (each.outcome if each.days_after else ""))
            if re.search(figures, words) and re.search(SENDS, words)
            if each.days_after < 2 and not each.far_side and "指令" not in each.phrase
        ]
        for at in timed:
            yield claim("netting.figures_by", sentence, at=at)
        sent = sentence.has(rf"(?:{figures})[^,;]*(?:{SENDS})|(?:{SENDS})[^,;]*(?:{figures})")
        if (
            sent
            and not timed
            and sentence.has(r"T\+1")
            and not sentence.has(rf"{CLOCK}|T\+[2-9]|午|[开收][市盘]")
        ):
            yield claim("netting.figures_by", sentence, at=CLOSE)


def _lags(sentence: Sentence, words: dict[str, tuple[str, ...]]) -> Iterator[_Lag]:
    text = re.sub(rf"(?:申请|申购|赎回|T)(?:确认)?日?之?后的?第?{DAYS}", _as_offset, sentence.plain)
    text = re.sub(r"(?:申购|赎回|转[换入出])(?:手续)?费", "", text)
    text = re.sub(r"申购.?赎回的?(?=净应)", "", text)
    tokens = re.compile(rf"T[+-](\d\d?)|{'|'.join(words)}")
    for part in phrases(text, ";"):
        waiting: list[str] = []
        for phrase in phrases(part):
            only_confirms = re.search(r"T\+\d日?[^,款金]{0,6}确认(?!的)", phrase)
            if only_confirms or re.search(_NOT_SETTLING, phrase):
                continue
            found = list(tokens.finditer(phrase))
            if "分别" in phrase:
                yield from _respectively(found, words, sentence)
                continue
            names_a_leg = any(not token[1] for token in found)
            # Either "T+2 subscriptions and switches in" or "subscriptions settle on T+2".
            day_first = names_a_leg and bool(found[0][1])
            if names_a_leg and any(token[1] for token in found):
                waiting = []
            day = 0
            for token in found:
                if token[1]:
                    day = int(token[1])
                else:
                    waiting += words[token[0]]
                if day and day_first != bool(token[1]):
                    yield from ((leg, day, sentence) for leg in waiting)
                    waiting = []


def _respectively(
    tokens: list[re.Match[str]], words: dict[str, tuple[str, ...]], sentence: Sentence
) -> Iterator[_Lag]:
    days = [int(token[1]) for token in tokens if token[1]]
    legs = [words[token[0]] for token in tokens if not token[1]]
    if len(days) == len(legs):
        for day, named in zip(days, legs, strict=True):
            yield from ((leg, day, sentence) for leg in named)


def _as_offset(match: re.Match[str]) -> str:
    # Days from the confirmation are not days from the application.
    return match[0] if "确认" in match[0] else f"{match[0][:2].strip('T日')}T+{match[1]}日"
