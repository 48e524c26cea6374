"""Raising the fees that need no instruction. Each still passes two operators."""

import logging
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from custody import clock
from custody.funds.models import Fund
from instructions.models import Channel, Instruction
from instructions.operations.frame import desk_for
from instructions.operations.intake import Submission
from instructions.operations.receiving import receive_unsigned
from instructions.purposes.fees import fee_fields, fees_of
from instructions.purposes.lists import designated_account
from instructions.purposes.models import AgreedFee, DailyFigures
from instructions.purposes.standing import standing
from rulebook.cutoffs import schedule
from rulebook.fees import pay_by
from rulebook.kinds import Kind
from rulebook.months import Month, parse_month
from rulebook.terms.purposes import Rate

logger = logging.getLogger(__name__)


def raise_due_fees() -> None:
    """Each is raised once: its reference says which fee and month it is, and which figure."""
    now = clock.now()
    due = {(agreed.fund, parse_month(agreed.month)) for agreed in _agreed_and_unraised()}
    month = Month.of(timezone.localdate(now)).previous
    due |= {(fund, month) for fund in _automatic_and_unraised(month)}
    for owing, its_month in due:
        try:
            _raise(owing, its_month, now)
        except Exception:
            logger.exception("The fees of fund %s could not be raised", owing.pk)


def _automatic_and_unraised(month: Month) -> Iterator[Fund]:
    # Only a fund whose figures reach the end of the month can have anything to raise.
    recent = DailyFigures.objects.filter(
        kind=DailyFigures.Kind.NET_ASSETS, day__gte=month.last - timedelta(10)
    )
    raised = Instruction.objects.filter(
        fund=OuterRef("pk"), channel=Channel.AUTOMATIC, fee_month=str(month)
    )
    funds = Fund.objects.filter(pk__in=recent.values("fund"))
    for fund in funds.annotate(raised=ArraySubquery(raised.values("reference"))):
        fees = fund.terms.fees
        wanted = {_reference(rate, month, None) for rate in fees.rates if rate.check == "exact"}
        if fees.paid_on.value == "automatic" and wanted - set(fund.raised):
            yield fund


def _agreed_and_unraised() -> QuerySet[AgreedFee]:
    same = Q(
        fund=OuterRef("fund"),
        fee=OuterRef("fee"),
        fee_month=OuterRef("month"),
        share_class__in=[OuterRef("share_class"), ""],
    )
    paid = standing(Kind.FEE).filter(same)
    raised = Instruction.objects.filter(same, sent_at__gte=OuterRef("decided_at"))
    agreed = AgreedFee.objects.filter(state=AgreedFee.State.CONFIRMED)
    return agreed.filter(~Exists(paid), ~Exists(raised)).select_related("fund")


def _raise(fund: Fund, month: Month, now: datetime) -> None:
    day = _first_day_in_time(fund, now)
    last_day = pay_by(fund.terms, fund.calendar, month)
    in_window = last_day is None or day <= last_day
    automatic = fund.terms.fees.paid_on.value == "automatic" and in_window
    submissions = []
    for fee in fees_of(fund, month):
        agreed = fee.agreed if fee.agreed and not fee.agreed.is_pending else None
        computed = fee.working if automatic and fee.rate.check == "exact" else None
        figure = agreed or computed
        if fee.instruction or not figure or not figure.amount:
            continue
        if payee := designated_account(fund, fee.rate.fee, now):
            own = {"reference": _reference(fee.rate, month, agreed), "value_date": str(day)}
            submissions.append(Submission(fee_fields(fee.rate, month, figure.amount) | payee | own))
    used = set(fund.instructions.filter(fee_month=str(month)).values_list("reference", flat=True))
    if submissions := [each for each in submissions if each.typed["reference"] not in used]:
        with desk_for(fund, "fee.raise", by=None) as desk:
            receive_unsigned(desk, submissions, Channel.AUTOMATIC)


def _reference(rate: Rate, month: Month, agreed: AgreedFee | None) -> str:
    parts = ("AUTO", month, rate.fee, rate.share_class, agreed.pk if agreed else None)
    return "-".join(str(part) for part in parts if part)


def _first_day_in_time(fund: Fund, now: datetime) -> date:
    day = fund.calendar.on_or_after(fund.terms.day_of(now))
    soon = now + timedelta(minutes=1)
    while schedule(fund.terms, fund.calendar, Kind.FEE, day, None).send_by.missed(soon):
        day = fund.calendar.shift(day, 1)
    return day
