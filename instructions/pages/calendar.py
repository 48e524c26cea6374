"""The custodian's calendar, and changes to it that wait for a second operator."""

from calendar import Calendar as Months
from datetime import date

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from custody import clock
from custody.parties.models import CUSTODIANS, Role
from custody.setup.calendar import current_calendar, days_of, propose_calendar
from custody.setup.models import CalendarProposal
from custody.web.actions import Action, page_with_actions
from custody.web.deciding import decisions
from custody.web.fields import ParsedField
from custody.web.requests import Request, found, require_role, whole_number
from instructions.operations.rescheduling import decide_calendar
from rulebook.calendar import Basis, Calendar, DayType
from rulebook.times import parse_dates


class ProposeChange(Action[None]):
    name, title = "propose", _("Add a year or amend days")
    done = _("Entered. A second operator must confirm it.")
    explanation = _("List dates and ranges, such as 2028-01-03, 2028-01-25~2028-02-01.")
    new_year = forms.IntegerField(label=_("Year to add"), required=False)

    def prepare(self) -> None:
        for kind in DayType:
            self.fields[kind] = ParsedField(
                parse_dates,
                label=str(kind.label),
                required=False,
                widget=forms.Textarea({"rows": 2}),
            )
        self.fields["reason"] = forms.CharField(label=_("Source or reason"))

    def offered(self) -> bool:
        return self.user.role == Role.OPERATOR

    def clean(self) -> None:
        self.days: dict[date, DayType] = {}
        for kind in DayType:
            for day in self.cleaned_data.get(kind) or ():
                if self.days.setdefault(day, kind) != kind:
                    self.add_error(kind, _("%(day)s is in two lists.") % {"day": day})
                    return

    def perform(self) -> str:
        data = self.cleaned_data
        proposal = propose_calendar(
            new_year=data["new_year"], days=self.days, reason=data["reason"], by=self.user
        )
        return proposal.get_absolute_url()


@require_http_methods(["GET", "POST"])
def calendar(request: Request) -> HttpResponse:
    require_role(request.user, *CUSTODIANS)
    year = whole_number(request.GET.get("year")) or timezone.localdate(clock.now()).year
    exchange, statutory = (current_calendar(request.user.organisation_id or 0, b) for b in Basis)
    context = {
        "year": year,
        "months": _months(year, exchange, statutory) if exchange.knows(year) else None,
        "proposals": _proposals(request).order_by("-pk")[:20],
    }
    return page_with_actions(
        request, "setup/calendar.html", lambda: None, [ProposeChange], lambda _: context
    )


@require_http_methods(["GET", "POST"])
def proposal(request: Request, pk: int) -> HttpResponse:
    return page_with_actions(
        request,
        "setup/calendar_proposal.html",
        lambda: found(_proposals(request), pk=pk),
        decisions(decide_calendar),
        lambda proposal: {"proposal": proposal, "days": days_of(proposal).items()},
    )


def _proposals(request: Request) -> QuerySet[CalendarProposal]:
    return CalendarProposal.objects.filter(custodian=request.user.organisation_id or 0)


def _months(
    year: int, exchange: Calendar, statutory: Calendar
) -> list[tuple[date, list[tuple[int, str]]]]:
    def cell(day: date, month: int) -> tuple[int, str]:
        if day.month != month:
            return 0, ""
        if exchange.is_working_day(day):
            return day.day, DayType.WORKING
        if statutory.is_working_day(day):
            return day.day, DayType.MAKE_UP
        return day.day, DayType.HOLIDAY if day.weekday() < 5 else "weekend"

    return [
        (date(year, month, 1), [cell(day, month) for day in Months().itermonthdates(year, month)])
        for month in range(1, 13)
    ]
