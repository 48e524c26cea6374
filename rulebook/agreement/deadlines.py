"""The times in a sentence: what must be done by each, and on which day."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from rulebook.agreement.outline import Sentence
from rulebook.agreement.wording import CLOCK, RANGE, phrases

CLOSE = "close"
SENDS = (
    r"发送|发至|发给|发往|发出|送达|到达(?=托管)|送至|送交|提交"
    r"|下达|传真|出具|传[送至输递给]|通知|提供|递交|收到|接收|受理"
)
_PAYS = (
    r"(?:支付|划[往到出入付至拨转给回款]|汇[至入出往划]|拨付|付至|到账|交收|执行)"
    r"(?!的|指令|日|时|金额|款项?的|账户|通知|截|当[日天]|前|[|:])"
)
_FUNDS = (
    r"补足|备足|备齐|(?:足够|充足|足额)的?(?:资金|头寸)"
    r"|(?:资金|头寸)(?:充足|足额)|划拨资金|完成融资"
)
_DAYS_BEFORE = r"(?:[前上]|提前(?:至少)?)(\d)个?(?:工作|交易)?[日天]|T-(\d)日?"
_TIME = re.compile(rf"({CLOCK})|(?:下班|日终|营业(?:时间)?(?:结束|终了)|工作时间结束)(?=之?以?前)")
_CONSEQUENCE = (
    r"保证|确保|承诺|尽力|尽量|努力|承担|顺延|次日|[下次]1个?(?:工作|交易)日|拒绝|不予|不再"
)
_OFFICE_DAY = ("07:00", "22:00")  # Outside it, "3点" was the afternoon or no time at all.


class Act(Enum):
    SEND = auto()
    PAY = auto()
    FUND = auto()


@dataclass(frozen=True, slots=True)
class Deadline:
    at: str
    act: Act | None
    said: tuple[str, ...]  # The phrases since the last semicolon, ending with the time's own.
    before: str  # The words of its phrase before it.
    outcome: str  # The words after it, up to the next semicolon.
    far_side: bool  # "What is sent after 15:00 ...".

    @property
    def phrase(self) -> str:
        return self.said[-1]

    @property
    def days_before(self) -> int:
        found = re.findall(_DAYS_BEFORE, self.before)
        return int("".join(found[-1])) if found else 0

    @property
    def days_after(self) -> int:
        found = re.findall(r"T\+(\d)日?的?$", self.before.rstrip(")"))
        return int(found[-1]) if found else 0


def deadlines(sentence: Sentence) -> Iterator[Deadline]:
    # A time that opens a sentence belongs to the phrase after its comma.
    text = re.sub(
        rf"((?:^|;)[^,;指]{{0,10}}{CLOCK}[之以]?前),", r"\1", re.sub(RANGE, "", sentence.plain)
    )
    for part in phrases(text, ";"):
        pieces = [each for phrase in phrases(part) for each in _one_time_each(phrase)]
        for index in range(len(pieces)):
            said, later = tuple(pieces[: index + 1]), pieces[index + 1 :]
            if deadline := _deadline(said, later, sentence):
                yield deadline


def _one_time_each(phrase: str) -> list[str]:
    """A phrase with several times is a list, or has an exception in brackets."""
    if len(_TIME.findall(phrase)) < 2:
        return [phrase]
    aside = rf"\(([^()]*{CLOCK}[^()]*)\)"
    found, pending = [], ""
    for piece in re.split(r"(?=、|并|且|最[迟晚])", re.sub(aside, "", phrase)):
        pending += piece
        if _TIME.search(piece):
            found.append(pending)
            pending = ""
    return [*found[:-1], "".join(found[-1:]) + pending, *re.findall(aside, phrase)]


def _deadline(said: tuple[str, ...], later: list[str], sentence: Sentence) -> Deadline | None:
    phrase = said[-1]
    times = list(_TIME.finditer(phrase))
    if len(times) == 1:
        match, at = times[0], times[0][1] or CLOSE
        before, after = phrase[: match.start()], phrase[match.end() :]
    elif not times and (day := re.search(_DAYS_BEFORE, phrase)) and "指令" in phrase:
        at, before, after = CLOSE, phrase[: day.end()], phrase[day.end() :]
        if re.search("[上中下]午|[收闭开][市盘]|^的", after):
            return None
    else:
        return None
    if at != CLOSE and not _OFFICE_DAY[0] <= at <= _OFFICE_DAY[1]:
        return None
    outcome = ",".join([after, *later])
    far_side = bool(
        re.match(r"(?:\([^()]*\))?\)?[之以]?后", after)
        or re.search(r"(?<![不最])(?<!不[应得能可])(?:晚于|迟于|超过)[^,]{0,8}$", before)
        or re.search(r"未能?[在于]", before)
    )
    forbidden = re.search(r"不[得应能][在于][^,]{0,6}$", before)  # "May not send after 16:00".
    if far_side and not (forbidden or re.search(_CONSEQUENCE, outcome)):
        return None
    if _binds_nobody(before, after, sentence):
        return None
    return Deadline(at, _act(said, before, after, later, sentence), said, before, outcome, far_side)


def _binds_nobody(before: str, after: str, sentence: Sentence) -> bool:
    """A time that is waived, or at which something opens or payments stop."""
    waived = re.search(r"(?:无[需须]|不必|不要求)[^,]{0,10}$", before)
    opens_or_stops = re.match(r"起|开始|(?:停止|关闭)(?!受理|接[收受])", after)
    # Where instructions are due some hours before "the cut-off", that cut-off is for paying.
    counted_back = "截止" in before and sentence.has(r"截止时[间点]前?[\d.]+个?(?:工作)?小时")
    return bool(waived or opens_or_stops or counted_back)


def _act(
    said: tuple[str, ...], before: str, after: str, later: list[str], sentence: Sentence
) -> Act | None:
    if re.search(_FUNDS, after) and not re.search(rf"(?:{SENDS}).*指令|指令.*(?:{SENDS})", after):
        return Act.FUND
    verbs = re.compile(rf"({SENDS})(?!的划款指令将)|{_PAYS}")
    if verb := verbs.search(after):
        return Act.SEND if verb[1] else Act.PAY
    # "The cut-off for X is 15:00", a row of a table, or an item that borrows its list's verb.
    a_cut_off = rf"指令.{{0,6}}截[止至]|截[止至].{{0,8}}指令|(?:{SENDS}).{{0,4}}时[间点限]"
    for words in (before, *reversed(said[:-1]), *later[:1], sentence.lead_in):
        if re.search(a_cut_off, words):
            return Act.SEND
        if found := list(verbs.finditer(words)):
            return Act.SEND if found[-1][1] else Act.PAY
    return Act.SEND if "截止" in before + sentence.lead_in else None
