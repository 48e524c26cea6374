"""What the terms ask of a dividend plan."""

from collections.abc import Iterator
from datetime import date
from decimal import ROUND_UP, Decimal
from typing import Protocol

from rulebook.calendar import Calendar
from rulebook.fees import FEN
from rulebook.messages import say
from rulebook.problems import Finding, Level
from rulebook.terms import Terms


class Plan(Protocol):
    """Figures on the base date. All but `units` and `total` are for one unit."""

    @property
    def currency(self) -> str: ...
    @property
    def base_date(self) -> date: ...
    @property
    def pay_date(self) -> date: ...
    @property
    def unit_value(self) -> Decimal: ...
    @property
    def units(self) -> Decimal: ...
    @property
    def total(self) -> Decimal: ...
    @property
    def distributable(self) -> Decimal: ...
    @property
    def per_unit(self) -> Decimal: ...


def plan_faults(
    plan: Plan, terms: Terms, calendar: Calendar, *, earlier_that_year: int
) -> Iterator[Finding]:
    rules = terms.dividends
    if plan.per_unit > plan.distributable:
        message = say("It pays more than the distributable profit.")
        yield Finding("above_profit", Level.BLOCK, message)
    if plan.total > (most_cash := (plan.units * plan.per_unit).quantize(FEN, ROUND_UP)):
        message = say("These units earn %(most)s, and it pays out more.", most=most_cash)
        yield Finding("above_entitlement", Level.BLOCK, message)
    par = rules.not_below_par
    if par and par.currency in (None, plan.currency) and plan.unit_value - plan.per_unit < par.par:
        message = say(
            "It leaves a unit value of %(value)s, below par.", value=plan.unit_value - plan.per_unit
        )
        yield Finding("below_par", Level.BLOCK, message, par.clause)
    if (most := rules.most_a_year) and earlier_that_year >= most.value:
        message = say("The terms allow %(most)s dividends a year.", most=most.value)
        yield Finding("too_many_dividends", Level.BLOCK, message, most.clause)
    if (least := rules.least_percent) and plan.per_unit * 100 < plan.distributable * least.value:
        message = say(
            "It pays less than %(least)s per cent of the distributable profit.", least=least.value
        )
        yield Finding("below_least_share", Level.BLOCK, message, least.clause)
    yield from paid_too_late(plan.base_date, plan.pay_date, terms, calendar, Level.BLOCK)


def paid_too_late(
    base_date: date, paid_on: date, terms: Terms, calendar: Calendar, level: Level
) -> Iterator[Finding]:
    within = terms.dividends.paid_within
    if within and paid_on > (last := calendar.shift(base_date, within.value)):
        message = say("The dividend was to be paid by %(day)s.", day=last)
        yield Finding("dividend_too_late", level, message, within.clause)
