from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.urls import reverse
from django.utils.timezone import localdate

from custody.cash.models import Credit
from custody.funds.models import Fund
from custody.reminders import Reminder
from instructions.purposes.figures import LOOK_BACK, as_amounts
from instructions.purposes.models import DailyFigures
from instructions.purposes.reminders.telling import reminder
from rulebook.messages import Message, say
from rulebook.netting import figures_due, settle
from rulebook.problems import Invalid

Figures = dict[date, dict[str, Decimal]]
Receipts = set[tuple[date, Decimal]]
RECENT = LOOK_BACK / 3


def late_figures_and_receipts(funds: Mapping[int, Fund], now: datetime) -> Iterator[Reminder]:
    """For the funds whose registrar sends figures here."""
    today = localdate(now)
    figures: defaultdict[int, Figures] = defaultdict(dict)
    recent = DailyFigures.objects.filter(kind=DailyFigures.Kind.REGISTRAR, day__gte=today - RECENT)
    for pk, day, amounts in recent.values_list("fund", "day", "amounts"):
        figures[pk][day] = as_amounts(amounts)

    receipts: defaultdict[int, Receipts] = defaultdict(set)
    credits = Credit.objects.exclude(state=Credit.State.CANCELLED).filter(
        account__fund__in=figures, reached_bank_at__gte=now - RECENT
    )
    for pk, at, amount in credits.values_list("account__fund", "reached_bank_at", "amount"):
        receipts[pk].add((localdate(at), amount))

    for pk, its_figures in figures.items():
        fund = funds[pk]
        with suppress(Invalid):
            latest = fund.calendar.shift(today + timedelta(1), -1)
            # The day before too, after an outage.
            for day in (fund.calendar.shift(latest, -1), latest):
                yield from _late_figures(fund, day, its_figures, now)
                with suppress(Invalid):
                    yield from _late_receipt(fund, day, its_figures, receipts[pk], now)


def _late_figures(fund: Fund, day: date, figures: Figures, now: datetime) -> Iterator[Reminder]:
    applied = fund.calendar.shift(day, -1)
    due = figures_due(fund.terms, fund.calendar, applied)
    if due and now > due and applied not in figures and applied > min(figures):
        news = say("The registrar's figures for %(day)s were due at %(due)s.", day=applied, due=due)
        yield _about(fund, applied, "figures_late", news)


def _late_receipt(
    fund: Fund, day: date, figures: Figures, receipts: Receipts, now: datetime
) -> Iterator[Reminder]:
    rule = fund.terms.netting.receipt_by
    if rule is None or now <= (due := fund.terms.moment(day, rule.at)):
        return
    net = settle(fund.terms, fund.calendar, day, figures).net
    days = (fund.calendar.shift(day, -1), day, localdate(now))
    if net > 0 and not any((each, net) in receipts for each in days):
        news = say("The net receipt of %(amount)s was due at %(due)s.", amount=net, due=due)
        yield _about(fund, day, "net_receipt_late", news)


def _about(fund: Fund, day: date, kind: str, news: Message) -> Reminder:
    return reminder(f"{fund.subject}:{day}", fund, kind, news, reverse("netting", args=[fund.code]))
