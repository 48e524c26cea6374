"""Times of day: to send an instruction by, to pay by, and to have the cash ready by."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from rulebook.agreement.chapters import Topic
from rulebook.agreement.claims import Claim, claim
from rulebook.agreement.deadlines import CLOSE, SENDS, Act, Deadline, deadlines
from rulebook.agreement.outline import Sentence
from rulebook.agreement.subjects import About, Subject, carried_over, subject_of
from rulebook.agreement.wording import CLOCK
from rulebook.kinds import Kind

_GENERAL = (Subject.SAME_DAY, Subject.UNSTATED)
_NOT_AN_INSTRUCTION = r"数据|报表|对账|净值|清单|余额|回单|结果|头寸(?:表|预)|正本|原件"
_ABOUT_ONE_SENT = r"指令的?(?:清单|汇总|明细|回单|正本|原件)|是否(?:已经?)?(?:收到|送达)"
_MISSED = r"^(?:对于?|如|若)?(?:逾期|逾时|超时|(?:超过|晚于|迟于)(?:该|此|上述|前述|规定|截止))"


def read_cutoffs(sentences: list[Sentence]) -> Iterator[Claim]:
    for _, group in groupby(sentences, key=lambda each: each.clause):
        clause = list(group)
        following = dict(pairwise(clause))
        found = list(_in_clause(clause))
        latest = [pair for pair in found if re.search("最[迟晚]|特殊情[况形]", pair[1].before)]
        for each, deadline in found:
            advised = _as_advice(each, deadline, latest)
            yield _with_refusal(advised, deadline, following.get(each.sentences[0]))


def _in_clause(clause: list[Sentence]) -> Iterator[tuple[Claim, Deadline]]:
    by_time: dict[str, About] = {}
    about: About = ()
    for previous, sentence in zip([None, *clause], clause, strict=False):
        carried = carried_over(previous, sentence, bool(about)) if previous else ()
        about = ()
        for deadline in deadlines(sentence):
            if deadline.far_side and deadline.at in by_time:
                # "What comes after 14:00 ..." speaks of whatever was just given that time.
                about = subject_of(deadline.said, sentence, by_time[deadline.at])
                about = by_time[deadline.at] if about == (Subject.SAME_DAY,) else about
            else:
                earlier = () if deadline.far_side else about or carried
                about = subject_of(deadline.said, sentence, earlier)
            by_time[deadline.at] = about
            yield from ((each, deadline) for each in _claims(deadline, about, sentence))


def read_carry_over(sentences: list[Sentence]) -> Iterator[Claim]:
    next_day = r"(?:顺延|延至|延后|推迟|留待|转)[至到]?(?:次日|[下次]1个?(?:工作|交易)日)"
    for sentence in sentences:
        if sentence.has("指令") and sentence.affirms(next_day) and not sentence.has("节假日"):
            optional = sentence.has(rf"(?:可以?|有权)[^,]{{0,4}}{next_day}")
            yield Claim("execution.carry_over", {}, (sentence,), assumed=bool(optional))


def _day_and_time(at: str, days_before: int) -> dict[str, object]:
    return {"at": at, "working_days_before": days_before} if days_before else {"at": at}


def _claims(deadline: Deadline, about: About, sentence: Sentence) -> Iterator[Claim]:
    if deadline.act is Act.SEND:
        for subject in about:
            yield from _send_by(deadline, subject, sentence)
    elif deadline.at == CLOSE or deadline.far_side or deadline.days_before:
        return
    elif deadline.act is Act.FUND:
        yield from _cash_by(deadline, about, sentence)
    elif deadline.act is Act.PAY:
        yield from _paid_by(deadline, about, sentence)


def _send_by(deadline: Deadline, subject: Kind | Subject, sentence: Sentence) -> Iterator[Claim]:
    phrase = deadline.phrase
    if re.search(_ABOUT_ONE_SENT, phrase):
        return
    if "指令" not in phrase:
        named_nearby = "指令" in sentence.plain + sentence.lead_in
        if re.search(_NOT_AN_INSTRUCTION + "|通知|成交单|文件|材料|资料", phrase):
            named_nearby = False
        if not (named_nearby or subject is Kind.WARRANT or _restates(deadline, sentence)):
            return
    binds_custodian = re.search(r"托管人(?:应|须|将|需|在|于)[^管]*$", deadline.before)
    if binds_custodian and re.match(r"[^,]*(?:通知|反馈|告知|[向给至]管理人)", deadline.outcome):
        return
    if re.match(r"[之以]?前[^,托]{0,6}(?:通知|告知|提示|反馈给?)管理人", deadline.outcome):
        return
    # "What arrives by 15:00 ..." is a cut-off only if it goes on to promise that day's payment.
    describes = re.match(rf"[之以]?前(?:{SENDS})[^,]{{0,8}}的", deadline.outcome)
    if describes and not deadline.far_side and not re.search("当[日天]", deadline.outcome):
        return
    days = _days_before(deadline, subject, sentence)
    if days is None:
        return
    fields = _day_and_time(deadline.at, days)
    advised = re.search("尽量|尽可能|建议|争取|力争|最好" + "|原则上" * bool(days), deadline.before)
    if isinstance(subject, Kind):
        key = f"kinds.{subject}.{'advised_by' if advised else 'send_by'}"
        yield Claim(key, fields, (sentence,), rank=deadline.far_side)
    elif subject in _GENERAL and advised:
        yield Claim("advised_by", fields, (sentence,))
    elif subject in _GENERAL and not days and not _is_for_an_early_arrival(deadline):
        indirect = subject is Subject.UNSTATED or "T日交收" in sentence.plain
        yield Claim("same_day", fields, (sentence,), rank=indirect + 2 * deadline.far_side)


def _restates(deadline: Deadline, sentence: Sentence) -> bool:
    return (
        deadline.far_side and Topic.INSTRUCTIONS in sentence.topics and "执行" in deadline.outcome
    )


def _is_for_an_early_arrival(deadline: Deadline) -> bool:
    return bool(re.search(rf"(?:{CLOCK}|[上中下]午)之?前?到账", "".join(deadline.said)))


def _days_before(deadline: Deadline, subject: Kind | Subject, sentence: Sentence) -> int | None:
    """Working days before the value date, or None where the day cannot be told."""
    if deadline.days_before:
        return deadline.days_before
    if subject is Kind.T1:
        on_settlement_day = re.search("(?:交收|结算)日(?:当[日天])?的?$", deadline.before)
        if deadline.days_after == 1 or on_settlement_day:
            return 0
        return 1 if re.search("(?:T日|交易日?当?[日天])的?$", deadline.before) else None
    if not deadline.days_after:
        return None if re.search("(?:次日|[下次]1个?(?:工作|交易)日)的?$", deadline.before) else 0
    paid_on = {each.days_after for each in deadlines(sentence) if each.act is Act.PAY}
    if len(paid_on) == 1:
        return paid_on.pop() - deadline.days_after
    return (
        0
        if re.search(rf"(?:缴款|交收|划款|付款)日\(T\+{deadline.days_after}", sentence.plain)
        else None
    )


def _paid_by(deadline: Deadline, about: About, sentence: Sentence) -> Iterator[Claim]:
    if sentence.is_under("港股通") or re.match("[之以]?前?到账的", deadline.outcome):
        return
    payers = re.findall(
        r"(?<![按据向给知照达至])(管理人|托管人)(?!的|指令|发送的)", ",".join(deadline.said)
    )
    for subject in about:
        if subject is Subject.NET_RECEIPT:
            yield claim("netting.receipt_by", sentence, at=deadline.at)
        elif isinstance(subject, Kind) and (
            payers[-1:] == ["托管人"]
            or (subject is Kind.REDEMPTION and "投资者" not in deadline.phrase)
        ):
            yield claim(f"kinds.{subject}.paid_by", sentence, at=deadline.at)


def _cash_by(deadline: Deadline, about: About, sentence: Sentence) -> Iterator[Claim]:
    if sentence.is_about("港股通"):
        nearest = "".join([*deadline.said, *sentence.headings[:1]])
        kind = Kind.HK_OTHER if re.search("风控|红利|组合费|收购|按金", nearest) else Kind.HK_TRADE
    elif any(isinstance(subject, Kind) and subject is not Kind.T1 for subject in about):
        return
    elif re.search("交收|清算|透支|超买", sentence.plain + sentence.lead_in):
        kind = Kind.CLEARING
    else:
        return
    # Topping up the reserve, and the differentiated reserve, are the less usual cases.
    rank = ("调整" in deadline.phrase) + 2 * ("差异化" in sentence.plain)
    yield Claim(f"kinds.{kind}.cash_by", {"at": deadline.at}, (sentence,), rank=rank)


def _as_advice(found: Claim, deadline: Deadline, others: list[tuple[Claim, Deadline]]) -> Claim:
    """Where the text goes on to "at the latest", its first time is only advice."""
    for other, latest in others:
        goes_on = 0 <= other.sentences[0].position - found.sentences[0].position <= 1
        if goes_on and other.key == found.key:
            is_earlier = deadline.days_before > latest.days_before or (
                deadline.days_before == latest.days_before and deadline.at < latest.at
            )
            if is_earlier:
                return replace(found, key=re.sub("send_by$|^same_day$", "advised_by", found.key))
    return found


def _with_refusal(found: Claim, deadline: Deadline, following: Sentence | None) -> Claim:
    if not found.key.endswith(("send_by", "same_day")):
        return found
    outcome, sentences = deadline.outcome, found.sentences
    if not deadline.far_side:
        outcome = "".join(re.findall(r",(?:否则|逾期|逾时|超时).*", outcome))
        _, _, rest = sentences[0].plain.partition(f"{deadline.outcome};")
        if re.match(_MISSED, rest):
            outcome = rest.partition(";")[0]
        elif following and following.has(_MISSED):
            outcome, sentences = following.plain, (*sentences, following)
    refuses = re.search(r"(?<!不得)拒绝|不予(?:执行|受理|办理)|不再(?:受理|接收|执行)", outcome)
    if refuses and not re.search("尽力|尽量|努力|顺延|有权|可以?(?:拒绝|不予)", outcome):
        return replace(
            found, fields={**found.fields, "refuse_if_missed": True}, sentences=sentences
        )
    return found
