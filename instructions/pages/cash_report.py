"""The daily cash report (资金日报)."""

from collections.abc import Iterator
from datetime import date, datetime, time

from django.db.models import Count, F, FilteredRelation, Q, Sum
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET

from authorizations.scope import visible_funds
from custody import clock
from custody.cash.models import CashAccount
from custody.parties.models import CUSTODIANS, MANAGERS, User
from custody.refusals import reading
from custody.web.exports import export, wants_export
from custody.web.requests import Request, require_role
from rulebook.calendar import ONE_DAY
from rulebook.times import parse_date

HEADINGS = (
    _("Date"),
    _("Fund code"),
    _("Fund"),
    _("Account number"),
    _("Currency"),
    _("Opening balance"),
    _("Receipts"),
    _("Received, total"),
    _("Payments"),
    _("Paid, total"),
    _("Closing balance"),
)


@require_GET
def cash_report(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS, *CUSTODIANS)
    day = timezone.localdate(clock.now())
    if typed := request.GET.get("day"):
        with reading("day"):
            day = min(max(parse_date(typed), date(2000, 1, 1)), day)
    lines = list(report(request.user, day))
    if wants_export(request):
        return export(request, f"cash-report-{day}", HEADINGS, lines)
    return render(request, "cash/report.html", {"day": day, "lines": lines})


def report(user: User, day: date) -> Iterator[list[object]]:
    """Worked back from each balance, so that its cost does not grow with the years behind it."""
    start, end = (
        datetime.combine(d, time.min, timezone.get_default_timezone()) for d in (day, day + ONE_DAY)
    )
    received, paid = (
        Q(since__at__lt=end) & sign for sign in (Q(since__amount__gt=0), Q(since__amount__lt=0))
    )
    accounts = (
        CashAccount.objects.filter(fund__in=visible_funds(user))
        .annotate(since=FilteredRelation("entries", condition=Q(entries__at__gte=start)))
        .values("fund__code", "fund__name", "number", "currency")
        .annotate(
            opening=F("balance") - Sum("since__amount", default=0),
            receipts=Count("since", filter=received),
            received=Sum("since__amount", filter=received, default=0),
            payments=Count("since", filter=paid),
            paid=Sum(-F("since__amount"), filter=paid, default=0),
        )
        .order_by("fund__code", "currency")
    )
    for row in accounts:
        yield [day, *row.values(), row["opening"] + row["received"] - row["paid"]]
