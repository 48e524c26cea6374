"""From an agreement's text to a proposal."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from rulebook.agreement import cutoffs, dividends, fees, hours, netting, notices, supervision
from rulebook.agreement.caveats import split_occasions
from rulebook.agreement.chapters import Chapter, Topic, split_chapters
from rulebook.agreement.claims import USUAL_HOURS, Claim, fits_the_format, settle
from rulebook.agreement.funding import read_funding, read_ipo_last
from rulebook.agreement.outline import Outline, Sentence, full_line_length
from rulebook.agreement.pages import tidy_lines, without_page_furniture
from rulebook.agreement.parties import fund_name, is_titled_an_agreement, party
from rulebook.agreement.proposal import Passage, Proposal
from rulebook.agreement.wording import CLOCK, DAYS, PERCENT
from rulebook.messages import say
from rulebook.problems import Invalid

_PAYING = frozenset({Topic.INSTRUCTIONS, Topic.SETTLEMENT})
# Each rule, and the chapters that it reads. None is every chapter.
_RULES: tuple[tuple[Callable[[list[Sentence]], Iterable[Claim]], Iterable[Topic] | None], ...] = (
    (hours.read_working_hours, _PAYING),
    (cutoffs.read_cutoffs, _PAYING),
    (hours.read_lead, _PAYING),
    (cutoffs.read_carry_over, _PAYING),
    (supervision.read_forbidden_kinds, {Topic.SUPERVISION}),
    (read_funding, _PAYING),
    (read_ipo_last, None),
    (notices.read_notices, {Topic.INSTRUCTIONS}),
    (supervision.read_lists, {Topic.SUPERVISION}),
    (supervision.read_deposit_name, None),
    (fees.read_rates, {Topic.FEES}),
    (fees.read_payment, {Topic.FEES}),
    (netting.read_lags, _PAYING),
    (netting.read_figures_due, _PAYING),
    (dividends.read_dividends, {Topic.DIVIDENDS}),
    (supervision.read_corrections, {Topic.SUPERVISION}),
)
# Terms always have these, so leaving one out would pass its default off as agreed.
_DEFAULTS: dict[str, dict[str, object]] = {
    "working_hours": {"periods": USUAL_HOURS},
    "funding.received_once_funded": {"value": "never"},
    "notices.first_takes_effect": {"value": "later"},
    "notices.change_takes_effect": {"value": "later"},
    "fees.paid_on": {"value": "instruction"},
}
_PERIOD = r"\d个?(?:工作|交易|自然|开放)?(?:日|天|小时|分钟|周)|\d个月"
_TIME_OR_PERIOD = rf"{CLOCK}|{_PERIOD}|T[+-]\d|下班|日终|[收闭开][市盘]|[上中下]午|次日|当[日天]内"
_MOST_SENTENCES = 10_000  # About ten times the usual.
_LONGEST_SENTENCE = 1500  # Beyond it the punctuation is lost, and no rule can be trusted.


def read_agreement(text: str) -> Proposal:
    lines = tidy_lines(text)
    body = without_page_furniture(lines)
    outline = _outline(body, titled=is_titled_an_agreement(lines))
    claims = list(_claims(outline.sentences))
    values, disagreements = settle(claims)
    clauses = {number: "\n".join(each) for number, each in outline.paragraphs.items()}
    return Proposal(
        # A running header is no part of the name, unless it is the title itself.
        fund_name=fund_name(body) or fund_name(lines),
        manager=party("管理人", lines),
        custodian=party("托管人", lines),
        values=values,
        disagreements=disagreements,
        unread=tuple(dict.fromkeys(_unread(outline.sentences, claims))),
        clauses=clauses,
    )


def _outline(body: list[str], *, titled: bool) -> Outline:
    chapters, outline = split_chapters(body), Outline(full_line_length(body))
    words = "".join("".join(body).split())
    on_instructions = any(Topic.INSTRUCTIONS in each.topics and each.has_prose for each in chapters)
    if titled and not on_instructions and "指令" in words and "。" in words:
        # The chapter was not recognised. Any sentence may then belong to it.
        for chapter in chapters or [Chapter(None, "", body)]:
            outline.add(chapter, chapter.topics or (_PAYING if chapters else frozenset(Topic)))
    elif on_instructions or (titled and any(each.has_prose for each in chapters)):
        for chapter in chapters:
            outline.add(chapter, chapter.topics)
    if not outline.sentences or "管理人" not in words or "托管人" not in words:
        message = say(
            "This is not a custody agreement: it has no clauses on instructions between a "
            "manager and a custodian."
        )
        raise Invalid("not_an_agreement", message)
    if len(outline.sentences) > _MOST_SENTENCES:
        message = say("This is too long to be one custody agreement.")
        raise Invalid("not_an_agreement", message)
    return outline


def _claims(sentences: list[Sentence]) -> Iterator[Claim]:
    readable = [
        replace(each, plain=split_occasions(each.plain)[0])
        for each in sentences
        if len(each.plain) <= _LONGEST_SENTENCE
    ]
    found = set()
    for rule, topics in _RULES:
        chosen = [each for each in readable if topics is None or each.topics.intersection(topics)]
        for claim in filter(fits_the_format, rule(chosen)):
            found.add(claim.key)
            yield claim
    for key, fields in _DEFAULTS.items():
        if key not in found:
            yield Claim(key, fields, (), assumed=True)


def _unread(sentences: list[Sentence], claims: list[Claim]) -> Iterator[Passage]:
    taken: dict[int, str] = {}
    for claim in claims:
        for sentence in claim.sentences:
            taken[sentence.position] = f"{taken.get(sentence.position, '')} {claim.fields}"
    for sentence in sentences:
        used = taken.get(sentence.position)
        if used is not None:
            if _holds_more(sentence, used):
                yield sentence.passage
        elif (sentence.topics & _PAYING and sentence.has(_TIME_OR_PERIOD)) or (
            Topic.FEES in sentence.topics and sentence.has(rf"{PERCENT}|\d个(?:工作|交易)日")
        ):
            yield sentence.passage


def _holds_more(sentence: Sentence, used: str) -> bool:
    """One figure taken from a sentence must not hide another."""
    _, occasional = split_occasions(sentence.plain)
    days = set(re.findall(DAYS, sentence.plain)) - {"1"}  # "The next working day" is no period.
    return bool(
        any(clock not in used for clock in re.findall(CLOCK, sentence.plain))
        or days.difference(re.findall(r"[\d.:]+", used))
        or (sentence.has(r"\d个?(?:工作)?小时") and "hours" not in used)
        or re.search(rf"{_TIME_OR_PERIOD}|{PERCENT}", occasional)
    )
