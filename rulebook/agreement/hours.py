"""The custodian's working hours, and the lead that a timed instruction needs."""

import re
from collections.abc import Iterator
from decimal import Decimal

from rulebook.agreement.claims import Claim, claim
from rulebook.agreement.outline import Sentence
from rulebook.agreement.subjects import Subject, subject_of
from rulebook.agreement.wording import RANGE, phrases

_OFFICE_HOURS = re.compile(
    r"(?:(?:工作|营业|办公)时[间段]|工作小时)(?:(?!交易时|\d\d:)[^;]){0,24}"
    rf"(?P<periods>(?:{RANGE}[,、;和及与以/]{{0,2}}(?:[上下]午:?)?)+)"
)
_LENGTH = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d\d?)?)个?(工作)?(小时|分钟)")
_AHEAD = (
    r"提前|预留|留[出有足给]|给予|前(?:至少|不少于)?$"
    r"|[距离早].{0,12}(?:到账|划款|截[止至]|付款|支付)"
)
_TIMED = r"时点|定时|指定.{0,4}时间|到账时间"


def read_working_hours(sentences: list[Sentence]) -> Iterator[Claim]:
    for sentence in sentences:
        for match in _OFFICE_HOURS.finditer(sentence.plain):
            periods = re.findall(RANGE, match["periods"])
            for start, end in re.findall(RANGE + r"[^,;]{0,3}(?:午休|除外)", sentence.plain):
                if len(periods) == 1 and periods[0] != (start, end):
                    periods = [(periods[0][0], start), (end, periods[0][1])]
            yield claim("working_hours", sentence, periods=periods)


def read_lead(sentences: list[Sentence]) -> Iterator[Claim]:
    for sentence in sentences:
        if not (
            sentence.is_about("指令|划款|到账|[给为]托管人预?留") or "指令" in sentence.lead_in
        ):
            continue
        for part in phrases(sentence.plain, ";"):
            said = phrases(part)
            for index in range(len(said)):
                if fields := _lead(said[: index + 1], sentence):
                    # A clause on timed payments is the lead's own. Others repeat it in passing.
                    rank = not sentence.has("到账")
                    # The terms count a lead only from an arrival time.
                    assumed = bool(re.search("截[止至]", said[index]))
                    yield Claim("lead", fields, (sentence,), assumed, rank)


def _lead(said: list[str], sentence: Sentence) -> dict[str, object] | None:
    match = _LENGTH.search(said[-1])
    if not match:
        return None
    before, after = said[-1][: match.start()], said[-1][match.end() :]
    if re.fullmatch("(?:一般|通常|原则上|即|该时间)?应?(?:为|不少于|至少为?)?", before):
        before = "".join(said[-2:-1]) + before  # "... time to execute it, usually two hours."
    ahead = re.search(_AHEAD, before) or re.match("[之以]?前", after)
    if not ahead or re.search("后的?$|(?:关闭|下班|日终|[收闭][市盘])", before):
        return None
    timed_from = max((n for n, each in enumerate(said) if re.search(_TIMED, each)), default=0)
    has_time = any(re.search(r"\d\d:\d\d", each) for each in said[:timed_from])
    about = subject_of(said[timed_from if has_time else 0 :], sentence)
    if about not in ((Subject.SAME_DAY,), (Subject.UNSTATED,)):
        return None  # The terms have one lead for all kinds.
    hours = Decimal(match[1]) / (60 if match[3] == "分钟" else 1)
    fields: dict[str, object] = {"hours": int(hours) if hours == int(hours) else float(hours)}
    in_working_time = re.match(r"[的(]?(?:按|以|指)?(?:有效)?工作时[间段]", after)
    if not (match[2] or in_working_time or re.search("工作时间内?.{0,6}$", before)):
        fields["counted_in"] = "plain_hours"
    return fields
