"""What the custodian polices: kinds that the fund may not buy, the lists, and corrections."""

import re
from collections.abc import Iterator
from itertools import groupby

from rulebook.agreement.claims import Claim, claim
from rulebook.agreement.outline import Sentence
from rulebook.agreement.wording import DAYS, phrases

_NEVER = r"不(?:得|可以?|能)?(?:直接|主动)?(?:[从在]二级市场)?(?:投资|参与|买入|进行)"
# Not "restricted new shares" or those of one board, which leave the others allowed.
_ANY_IPO = r"(?:^|[,、于和及与或]|一级市场的?|首次公开发行的?)新股"
_YEARLY_LIST = r"[每按]年.*(?:名单|列表)|(?:名单|列表).*[每按]年"
_LISTS = {
    "related_parties": r"(?:关联|控股关系|利害关系).{0,40}名单",
    "counterparties": r"交易对手.{0,4}(?:名单|库)",
    "deposit_banks": r"存款银行.{0,12}(?:名单|列表)|名单.{0,12}存款银行|选择存款银行",
}


def read_forbidden_kinds(sentences: list[Sentence]) -> Iterator[Claim]:
    warrants_allowed = any(each.has("投资范围[^不]*权证") for each in sentences)
    for sentence in sentences:
        if not sentence.has(r"^(?:本?基金|但)") or sentence.has("%"):
            continue
        banned = [each for each in phrases(sentence.plain) if re.search(_NEVER, each)]
        words = ",".join(re.split(_NEVER, each, maxsplit=1)[1] for each in banned)
        allowed = "".join(re.findall("(?:但|可以?参与|可以?持有).*", sentence.plain))
        no_shares = any(
            re.search(r"不得?(?:投资于?|参与)(?:[^,、]{1,8}、){0,3}股票(?!期权|指数|型|质押)", each)
            for each in banned
        )
        if (re.search(_ANY_IPO, words) or no_shares) and not re.search("新股|一级市场", allowed):
            yield claim("kinds.ipo.forbidden", sentence)
        if "权证" in allowed or warrants_allowed:
            continue
        if "权证" in words or no_shares:
            yield Claim("kinds.warrant.forbidden", {}, (sentence,), assumed="权证" not in words)


def read_lists(sentences: list[Sentence]) -> Iterator[Claim]:
    cited = set()
    for _, clause in groupby(sentences, key=lambda each: each.clause):
        current = None
        for sentence in clause:
            current = next((name for name, words in _LISTS.items() if sentence.has(words)), current)
            if current and current not in cited:
                cited.add(current)
                yield claim(f"lists.{current}", sentence)
            if current == "deposit_banks" and sentence.has(_YEARLY_LIST):
                yield claim("lists.deposit_banks_yearly", sentence)
            if current == "counterparties" and sentence.has("名单"):
                if match := sentence.has(rf"托管人[^,;]{{0,12}}?{DAYS}内[^,;]{{0,8}}确认"):
                    yield claim("lists.confirm_within", sentence, value=int(match[1]))
                if match := sentence.has(rf"(?:调整|变更|更新).*提前{DAYS}"):
                    yield claim("lists.counterparty_notice_days", sentence, value=int(match[1]))


def read_deposit_name(sentences: list[Sentence]) -> Iterator[Claim]:
    for sentence in sentences:
        if sentence.has(r"(?<!银行)存款账户(?:必须|应当?|须)以本?基金的?名义"):
            yield claim("lists.deposit_in_funds_name", sentence)


def read_corrections(sentences: list[Sentence]) -> Iterator[Claim]:
    for sentence in sentences:
        if sentence.has(r"管理人[^,]{0,8}收到[^,]{0,16}下1个?工作日前.*(?:回函|回复|答复)"):
            yield claim("corrections.reply", sentence)
