"""The journal and the monthly report."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, time

from django import forms
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET

from authorizations.scope import visible_funds
from custody import clock
from custody.journal.models import Entry
from custody.parties.models import CUSTODIANS
from custody.refusals import reading
from custody.web.exports import export, wants_export
from custody.web.fields import DateField
from custody.web.forms import Form
from custody.web.paging import newest_first
from custody.web.requests import Request, require_role
from custody.web.templatetags.display import second
from instructions.evidence import journal, report
from instructions.evidence.audit.reading import in_lots
from instructions.evidence.chart import chart_of
from instructions.evidence.titles import title_of
from instructions.models import Draft, Instruction
from rulebook.months import Month, parse_month

GENERAL = "*"  # No fund's code can be this.
_WITH_A_PAGE = {"instruction", "notice", "credit"}
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+(Z|\+00:00)")
JOURNAL_HEADINGS = (
    _("Time"),
    _("Fund code"),
    _("Entry"),
    _("Who"),
    _("username"),
    _("Action"),
    _("About"),
    _("Details"),
    _("Digest"),
)
REPORT_HEADINGS = (
    _("Manager"),
    _("Fund code"),
    _("Fund"),
    _("Instructions"),
    _("On time"),
    _("Late"),
    _("Executed"),
    _("Overdue"),
    _("Mean minutes to execute"),
    _("Most minutes to execute"),
    _("Rejected"),
)


class Filters(Form):
    q = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": _("Reference, person, action or detail")}),
    )
    fund = forms.ChoiceField(label=_("Fund"), required=False)
    show = forms.ChoiceField(
        label=_("Action"), required=False, choices=[("", _("All")), ("refused", _("Refusals"))]
    )
    since = DateField(label=_("First day"), required=False)
    until = DateField(label=_("Last day"), required=False)

    def __init__(self, request: Request) -> None:
        super().__init__(request, data=request.GET)
        funds = [(fund.code, str(fund)) for fund in visible_funds(request.user)]
        self.offer("fund", [("", _("All")), (GENERAL, _("The general journal")), *funds])

    def narrow(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        if not self.is_valid():
            return entries.none()
        data, zone = self.cleaned_data, timezone.get_default_timezone()
        wanted = {
            "fund__isnull": data["fund"] == GENERAL,
            "fund__code": data["fund"] != GENERAL and data["fund"],
            "action": data["show"],
            "at__gte": data["since"] and datetime.combine(data["since"], time.min, zone),
            "at__lte": data["until"] and datetime.combine(data["until"], time.max, zone),
        }
        entries = entries.filter(**{name: value for name, value in wanted.items() if value})
        return journal.search(entries, data["q"], self.user) if data["q"] else entries


@require_GET
def journal_page(request: Request) -> HttpResponseBase:
    require_role(request.user, *CUSTODIANS)
    filters = Filters(request)
    entries = filters.narrow(journal.visible_entries(request.user)).select_related("fund", "actor")
    if wants_export(request):
        return export(request, "journal", JOURNAL_HEADINGS, _exported(entries), not_text=[0])
    page = newest_first(request, entries)
    context = {"filters": filters, "page": page, "rows": _shown(page.rows)}
    return render(request, "evidence/journal.html", context)


@require_GET
def monthly_report(request: Request) -> HttpResponseBase:
    require_role(request.user, *CUSTODIANS)
    month = _month(request.GET.get("month", ""))
    lines = report.lines_of(request.user, month)
    if not wants_export(request):
        context = {"month": str(month), "lines": lines}
        chart = chart_of(report.days_of(request.user, month))
        return render(request, "evidence/report.html", context | {"chart": chart})
    grounds = sorted({ground for line in lines for ground in line.grounds})
    headings = [*REPORT_HEADINGS, *(f"{_('Rejected')}: {report.ground_label(g)}" for g in grounds)]
    rows = [
        [
            line.manager,
            *((line.fund.code, line.fund.name) if line.fund else (None, _("Total"))),
            *(line.received, line.on_time, line.late, line.executed, line.overdue),
            *(line.mean_minutes, line.longest_minutes, line.rejected),
            *(line.grounds[ground] for ground in grounds),
        ]
        for line in lines
    ]
    return export(request, f"monthly-report-{month}", headings, rows)


def _month(typed: str) -> Month:
    with reading("month"):
        return parse_month(typed) if typed else Month.of(timezone.localdate(clock.now()))


def _shown(entries: Sequence[Entry]) -> list[dict[str, object]]:
    # By fund as well, since a refused attempt may have named an id that is not the fund's.
    references = {
        (form.fund_id, form.subject): form.reference
        for kind, model in (("instruction", Instruction), ("draft", Draft))
        for form in model.objects.filter(pk__in=[_id_of(entry, {kind}) for entry in entries]).only(
            "fund", "reference"
        )
    }
    return [
        {
            "entry": entry,
            "title": title_of(entry.action),
            "about": references.get((entry.fund_id or 0, entry.subject), entry.subject),
            "link": (entry.subject.split(":")[0], pk)
            if (pk := _id_of(entry, _WITH_A_PAGE))
            else None,
            "details": [
                (name, _readable(value))
                for name, value in entry.details.items()
                if value not in ("", [], None)
            ],
        }
        for entry in entries
    ]


def _id_of(entry: Entry, kinds: set[str]) -> int | None:
    kind, _colon, pk = entry.subject.partition(":")
    return int(pk) if kind in kinds and pk.isdecimal() else None


def _readable(value: object) -> str:
    if not isinstance(value, str):
        return _as_json(value)
    with suppress(ValueError, OverflowError):  # A person's note can look like a time.
        if _MOMENT.fullmatch(value):
            return second(datetime.fromisoformat(value))
    return value


def _exported(entries: QuerySet[Entry]) -> Iterator[list[object]]:
    for lot in in_lots(entries, size=2000):
        for entry in lot:
            who = (entry.actor.name, entry.actor.username) if entry.actor else (None, None)
            where = (entry.fund.code if entry.fund else None, entry.number)
            what = (entry.action, entry.subject, _as_json(entry.details))
            yield [entry.at, *where, *who, *what, entry.hash]


def _as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, sort_keys=True)
