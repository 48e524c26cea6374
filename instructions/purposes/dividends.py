"""A dividend is paid against a plan that the custodian has reviewed."""

from collections.abc import Callable, Mapping

from django.db.models import QuerySet

from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import Conflict, malformed, reading, written
from custody.work import working
from instructions.purposes.models import DividendPlan
from instructions.purposes.reviewing import deciding, put_up, require, speaks_for_manager
from instructions.purposes.standing import same_class
from rulebook.dividends import plan_faults
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.money import in_minor_units, parse_amount, parse_currency
from rulebook.particulars import parse_share_class
from rulebook.problems import Finding
from rulebook.reading import parse_price
from rulebook.text import half_width
from rulebook.times import parse_date

_PARSERS: dict[str, Callable[[str], object]] = {
    "reference": half_width,
    "currency": parse_currency,
    **dict.fromkeys(("base_date", "pay_date"), parse_date),
    **dict.fromkeys(("unit_value", "distributable", "per_unit"), parse_price),
    "units": parse_amount,
}


def propose_plan(fund: Fund, typed: Mapping[str, str], *, by: User) -> DividendPlan:
    plan = DividendPlan(fund=fund)
    for name, parse in _PARSERS.items():
        with reading(name):
            setattr(plan, name, parse(written(name, typed.get(name, ""), limit=64)))
    with reading("share_class"):
        plan.share_class = (
            parse_share_class(typed["share_class"]) if typed.get("share_class") else ""
        )
    with reading("total"):
        plan.total = parse_amount(typed.get("total", ""), plan.currency)
    if plan.pay_date < plan.base_date:
        raise malformed("pay_date", "invalid_period", say("The end must be after the start."))
    with working([fund], "dividendplan.propose", by=by) as work:
        require(speaks_for_manager(by, fund, work.now))
        with reading("base_date"):
            faults_of(plan)  # So that a year with no known holidays is refused now.
        return put_up(work, plan, by)


def decide_plan(plan: DividendPlan, *, confirm: bool, by: User) -> None:
    with deciding(plan, confirm=confirm, by=by):
        if not confirm:
            return
        if confirmed_plans(plan.fund).filter(reference=plan.reference).exists():
            raise Conflict("reference_conflict", say("This fund has already used this reference."))
        same = confirmed_plans(plan.fund).filter(base_date=plan.base_date, currency=plan.currency)
        if any(same_class(other.share_class, plan.share_class) for other in same):
            message = say("These units have a plan for this base date already.")
            raise Conflict("plan_exists", message)
        if faults := faults_of(plan):
            raise Conflict(faults[0].code, faults[0].message)


def confirmed_plans(fund: Fund) -> QuerySet[DividendPlan]:
    return DividendPlan.objects.filter(fund=fund, state=DividendPlan.State.CONFIRMED)


def faults_of(plan: DividendPlan) -> list[Finding]:
    """Plans for several share classes on one base date are one dividend."""
    that_year = confirmed_plans(plan.fund).filter(base_date__year=plan.base_date.year)
    earlier = that_year.exclude(base_date=plan.base_date).values("base_date").distinct().count()
    return list(plan_faults(plan, plan.fund.terms, plan.fund.calendar, earlier_that_year=earlier))


def dividend_fields(plan: DividendPlan) -> dict[str, str]:
    return {
        "kind": Kind.DIVIDEND,
        "plan": plan.reference,
        "amount": str(in_minor_units(plan.total, plan.currency)),
        "currency": plan.currency,
        "value_date": str(plan.pay_date),
        "purpose": f"基金分红款 {plan.reference}",
    }
