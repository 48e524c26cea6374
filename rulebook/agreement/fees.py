"""Fee rates, and when and how a month's fees are paid."""

import re
from collections.abc import Iterator
from decimal import Decimal

from rulebook.agreement.claims import Claim, claim
from rulebook.agreement.outline import Sentence
from rulebook.agreement.proposal import rate_key
from rulebook.agreement.wording import DAYS, PERCENT, phrases, without_asides
from rulebook.terms.purposes import Fee

_FEES = {
    "或有管理费": Fee.CONTINGENT,
    "超额管理费": Fee.EXCESS,
    "管理费": Fee.MANAGEMENT,
    "管理人报酬": Fee.MANAGEMENT,
    "管理人的报酬": Fee.MANAGEMENT,
    "托管费": Fee.CUSTODY,
    "销售服务费": Fee.SALES_SERVICE,
}
_FEE = "|".join(_FEES)
_OTHER_CHARGE = (
    r"(?:使用|许可|顾问|申购|赎回|认购|担保|保证|运营服务|外包服务)费|业绩报酬|增值税|风险准备金"
)
_CHARGE = rf"{_FEE}|{_OTHER_CHARGE}"
_CONDITIONAL = (
    r"持有期|收益率|情形|若|如果|超过|[高低]于|以[上下]|上限"
    r"|最高|调[低高整]|[降提][低高]|优惠|不足|原为|改为|以内|[前首].年|[<>≤≥]"
)
_YEARLY = r"年费率|年率|费率.?年|/年|每年|按年|年化|年.{2,5}费率"
_CLASS = r"(?<![A-Za-z])([A-Z])(?=类|级|(?:[、/和及与][A-Z])+[类级])"
_FORMULA = rf"=[A-Z]\d?[×*xX]{PERCENT}[÷/]"
_MONTH_START = rf"(?:[次下]1?个?月|月初|每月)[^,;\d]{{0,8}}?(?:1个工作日起|\d+[-~至])?{DAYS}"


def read_rates(sentences: list[Sentence]) -> Iterator[Claim]:
    refunded = any(each.has("销售服务费.*返还") for each in sentences)
    on_part = {each.clause for each in sentences if each.has("净值.{0,4}(?:扣除|减去)")}
    only_estimated = any(each.has("超额管理费.*不.{0,10}计提") for each in sentences)
    in_classes = any(each.has(_CLASS) for each in sentences)
    for sentence, following in zip(sentences, [*sentences[1:], None], strict=False):
        for fee, share_class, percent in (*_stated(sentence), *_formulas(sentence, following)):
            if fee is Fee.SALES_SERVICE and in_classes and not share_class:
                continue
            fields: dict[str, object] = {"fee": fee.value}
            if share_class:
                fields["share_class"] = share_class
            fields["percent"] = _two_places_or_more(percent)
            if fee in (Fee.CONTINGENT, Fee.EXCESS):
                fields["check"] = "by_lot"
            elif (fee is Fee.SALES_SERVICE and refunded) or sentence.clause in on_part:
                fields["check"] = "ceiling"
            if fee is Fee.EXCESS and only_estimated:
                fields["accrued"] = False
            yield Claim(rate_key(fee, share_class), fields, (sentence,))


def read_payment(sentences: list[Sentence]) -> Iterator[Claim]:
    for sentence in sentences:
        heading = "".join(sentence.headings[:1])
        charges = re.findall(_CHARGE, sentence.plain) or re.findall(_CHARGE, heading)
        if (charges and not any(each in _FEES for each in charges)) or sentence.has("[按每]季"):
            continue
        window = sentence.has(_MONTH_START)
        if window and _ends_with_payment(sentence.plain[window.end() :]):
            yield claim("fees.paid_within", sentence, value=int(window[1]))
        if (window or (charges and sentence.has("按月|每月|无[需须]"))) and (way := _way(sentence)):
            yield claim("fees.paid_on", sentence, value=way)
        notice = sentence.has(rf"(?:变更|更改|更换).{{0,8}}账户.*提前{DAYS}")
        if notice and (fees := _fees_with_accounts(sentence, sentences)):
            yield claim(
                "fees.account_change_notice", sentence, working_days=int(notice[1]), fees=fees
            )


def _stated(sentence: Sentence) -> Iterator[tuple[Fee, str | None, str]]:
    text = without_asides(
        re.sub(_FORMULA, "", re.sub(rf"\((?:即|年费率)?({PERCENT})\)", r"\1", sentence.plain))
    )
    text = re.sub(rf"({PERCENT})\1", r"\1", text)  # A rate in words, and again in digits.
    conditional = re.search(_CONDITIONAL, text + sentence.lead_in * ("|" in text))
    if conditional or not re.search(_YEARLY, text + sentence.lead_in):
        return
    charges = re.findall(_CHARGE, "".join(sentence.headings[:1]))
    classes: list[str] = []
    said = [each for phrase in phrases(text) for each in _one_rate_each(phrase)]
    for index, phrase in enumerate(said):
        named = list(dict.fromkeys(re.findall(_CHARGE, phrase)))
        if named and named != charges and index:
            classes = []
        charges = named or charges
        if re.search("不收|不计提|免收", phrase) and "%" not in phrase:
            continue
        classes = list(dict.fromkeys(re.findall(_CLASS, phrase))) or classes
        percents = re.findall(PERCENT, phrase)
        of = classes or re.findall(_CLASS, "".join(sentence.headings[:1]))
        targets = [(charge, each) for charge in charges for each in (of or [""])]
        if len(percents) == 1 and len(charges) == 1:
            percents *= len(targets)
        if len(percents) == len(targets):
            for (charge, share_class), percent in zip(targets, percents, strict=True):
                if charge in _FEES:
                    yield _FEES[charge], share_class or None, percent


def _one_rate_each(phrase: str) -> list[str]:
    return [phrase] if "分别" in phrase else re.split(r"(?<=%)、", phrase)


def _formulas(
    sentence: Sentence, following: Sentence | None
) -> Iterator[tuple[Fee, str | None, str]]:
    """H = E × rate ÷ days, where the legend below says which fee H is."""
    for formula in re.finditer(_FORMULA, sentence.plain):
        below = sentence.plain[formula.end() :] + (following.plain if following else "")
        if legend := re.search(rf"[A-Z]\d?[为:]([^,;=]{{0,30}}?)({_CHARGE})", below[:90]):
            classes = re.findall(_CLASS, legend[1])
            # A legend that names no class may still stand under one class's rate.
            unclear = not classes and (sentence.is_about(_CLASS) or "类" in legend[1])
            if legend[2] in _FEES and len(classes) < 2 and not unclear:
                yield _FEES[legend[2]], (classes[0] if classes else None), formula[1]


def _two_places_or_more(percent: str) -> str:
    whole, _, places = f"{Decimal(percent):f}".partition(".")
    return f"{whole}.{places.rstrip('0'):0<2}"


def _ends_with_payment(after_the_window: str) -> bool:
    """A window to send in is the window to pay in only if payment follows the same day."""
    if re.search(DAYS, after_the_window):
        return False
    to_send = re.match(
        r"[^,]*(?:发送|出具|提交)[^,]*指令|[^,]*指令[^,]*(?:发送|提交)", after_the_window
    )
    return not to_send or bool(re.search("当[日天]", after_the_window))


def _way(sentence: Sentence) -> str | None:
    needs_no_instruction = "(?:无[需须]|不再|不必|不需要?)(?:(?!自动|自行).){0,12}指令"
    if sentence.affirms("自动|自行[扣支划]") or sentence.has(needs_no_instruction):
        return "automatic"
    if sentence.has("指令"):
        return "instruction"
    return "agreed_figure" if sentence.has("核对(?:一致|无误)") else None


def _fees_with_accounts(sentence: Sentence, sentences: list[Sentence]) -> list[str]:
    """The fees that it names, or else those of the sentence that brought up the accounts."""
    before = [each for each in sentences if each.position == sentence.position - 1]
    for each in (sentence, *before):
        if each.has("账户") and (named := re.findall(_FEE, each.plain)):
            return list(dict.fromkeys(_FEES[name].value for name in named))
    return []
