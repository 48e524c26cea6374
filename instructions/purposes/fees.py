"""A month's fees: what each comes to, and where it stands."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings

from custody.funds.models import Fund
from custody.languages import in_each_language
from custody.parties.models import User
from custody.refusals import Conflict, malformed, reading
from custody.work import working
from instructions.models import Instruction
from instructions.purposes.figures import net_assets_for
from instructions.purposes.models import AgreedFee
from instructions.purposes.reviewing import could_sign_for, put_up, require
from instructions.purposes.standing import same_class, standing
from rulebook.fees import Working, accrue, pay_by
from rulebook.kinds import Kind
from rulebook.messages import Message, say
from rulebook.money import parse_amount
from rulebook.months import Month
from rulebook.problems import Invalid
from rulebook.terms.purposes import Rate


@dataclass(frozen=True)
class MonthsFee:
    rate: Rate
    working: Working | None
    missing: Message | None  # Why there is no working.
    instruction: Instruction | None
    agreed: AgreedFee | None


def fees_of(fund: Fund, month: Month) -> list[MonthsFee]:
    net_assets = net_assets_for(fund, month)
    sent = list(standing(Kind.FEE).filter(fund=fund, fee_month=str(month)))
    agreed = list(
        fund.agreedfees.filter(month=str(month))
        .exclude(state=AgreedFee.State.DECLINED)
        .order_by("-pk")
    )
    fees = []
    for rate in fund.terms.fees.rates:
        try:
            worked, missing = accrue(fund.terms, rate, month, net_assets, fund.calendar), None
        except Invalid as invalid:
            worked, missing = None, invalid.message
        instruction = next(
            (i for i in sent if i.fee == rate.fee and same_class(i.share_class, rate.share_class)),
            None,
        )
        figure = next(
            (a for a in agreed if (a.fee, a.share_class or None) == (rate.fee, rate.share_class)),
            None,
        )
        fees.append(MonthsFee(rate, worked, missing, instruction, figure))
    return fees


def last_day_to_pay(fund: Fund, month: Month) -> date | None:
    try:
        return pay_by(fund.terms, fund.calendar, month)
    except Invalid:
        return None


def propose_figure(fund: Fund, rate: Rate, month: Month, amount: str, *, by: User) -> AgreedFee:
    with reading("amount"):
        figure = parse_amount(amount)
    with working([fund], "agreedfee.propose", by=by) as work:
        require(could_sign_for(by, fund, work.now, Kind.FEE, figure))
        if fund.terms.fees.paid_on.value == "instruction" or rate not in fund.terms.fees.rates:
            message = say("Under these terms a fee is paid on an instruction.")
            raise Conflict("needs_instruction", message)
        if month.last >= fund.terms.day_of(work.now):
            message = say("%(day)s has not come yet.", day=month.next.first)
            raise malformed("month", "future_time", message)
        stated = AgreedFee(
            fund=fund,
            fee=rate.fee,
            share_class=rate.share_class or "",
            month=str(month),
            amount=figure,
        )
        return put_up(work, stated, by)


def fee_fields(rate: Rate, month: Month, amount: Decimal) -> dict[str, str]:
    purpose = say("%(fee)s for %(month)s", fee=rate.label, month=str(month))
    return {
        "kind": Kind.FEE,
        "fee": rate.fee,
        "share_class": rate.share_class or "",
        "fee_month": str(month),
        "amount": str(amount),
        "purpose": in_each_language(purpose)[settings.LANGUAGE_CODE],
    }
