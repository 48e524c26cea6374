"""Whether a net redemption or a dividend is the amount that the custodian works out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum

from custody.funds.models import Fund
from instructions.checks.case import Case, Findings, Scene
from instructions.checks.differences import differs, not_checked, require_yuan
from instructions.models import Instruction, PaymentForm
from instructions.purposes.dividends import confirmed_plans
from instructions.purposes.figures import settlement_on
from instructions.purposes.standing import standing
from rulebook.dividends import paid_too_late
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.money import DEFAULT_CURRENCY
from rulebook.problems import Finding, Invalid, Level


def redemption_is_the_net_amount(scene: Scene, cases: Sequence[Case]) -> Findings:
    in_this_batch: dict[date, Decimal] = defaultdict(Decimal)
    for case in cases:
        if (form := case.form).kind == Kind.REDEMPTION:
            for finding in redemption_findings(scene.fund, form, in_this_batch[form.value_date]):
                yield case, finding
            if form.currency == DEFAULT_CURRENCY:
                in_this_batch[form.value_date] += form.amount


def redemption_findings(
    fund: Fund, form: PaymentForm, unsaved: Decimal = Decimal(0)
) -> Iterator[Finding]:
    """`unsaved` is what goes before it for the same day, and is not stored yet."""
    try:
        require_yuan(form.currency)
        net = settlement_on(fund, form.value_date).net
    except Invalid as missing:
        yield not_checked("netting_not_checked", missing.message)
        return
    same_day = standing(Kind.REDEMPTION).filter(
        fund=fund, currency=form.currency, value_date=form.value_date
    )
    due = -net - unsaved - _paid(same_day.exclude(reference=form.reference))
    clause = fund.terms.netting.lags.clause if fund.terms.netting.lags else None
    if net >= 0:
        message = say("On this day the fund pays nothing: it receives %(amount)s.", amount=net)
        yield Finding("netting_mismatch", Level.WARN, message, clause)
    elif due != form.amount:
        yield differs("netting_mismatch", form.amount, due, clause)


def dividend_follows_its_plan(scene: Scene, cases: Sequence[Case]) -> Findings:
    fund = scene.fund
    in_this_batch: dict[str, Decimal] = defaultdict(Decimal)
    for case in cases:
        if (form := case.form).kind != Kind.DIVIDEND:
            continue
        plan = confirmed_plans(fund).filter(reference=form.plan, currency=form.currency).first()
        if plan is None:
            why = say("It names no plan in its currency that the custodian has reviewed.")
            yield case, not_checked("no_dividend_plan", why)
            continue
        earlier = standing(Kind.DIVIDEND).filter(fund=fund, plan=form.plan, currency=form.currency)
        earlier = earlier.exclude(reference=form.reference)
        if (due := plan.total - _paid(earlier) - in_this_batch[form.plan]) != form.amount:
            yield case, differs("dividend_mismatch", form.amount, due)
        in_this_batch[form.plan] += form.amount
        late = paid_too_late(plan.base_date, form.value_date, fund.terms, fund.calendar, Level.WARN)
        for finding in late:
            yield case, finding


def _paid(instructions: QuerySet[Instruction]) -> Decimal:
    total: Decimal = instructions.aggregate(total=Sum("not_returned", default=0))["total"]
    return total
