from typing import Any, TypeVar

from django import forms
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET

from authorizations.scope import visible_funds
from custody.parties.models import CUSTODIANS, MANAGERS
from custody.web.exports import wants_export
from custody.web.fields import DateField, LongSelect
from custody.web.forms import Form
from custody.web.paging import PAGE_SIZE, from_cursor, newest_first
from custody.web.requests import Request, require_role
from instructions.handover.status import status_report
from instructions.models import DraftState, PaymentForm, State
from instructions.pages.exporting import export_forms
from instructions.queries import visible_drafts, visible_instructions
from instructions.search import search, search_quickly

Listed = TypeVar("Listed", bound=PaymentForm)


class Filters(Form):
    q = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": _("Reference, payee, purpose, amount or date")}),
    )
    fund = forms.ChoiceField(label=_("Fund"), required=False, widget=LongSelect)
    state = forms.ChoiceField(label=_("State"), required=False)
    value_date = DateField(label=_("Value date"), required=False)

    def __init__(self, request: Request, states: list[tuple[str, Any]]) -> None:
        super().__init__(request, data=request.GET)
        funds = [
            (code, f"{code} {name}")
            for code, name in visible_funds(request.user).values_list("code", "name")
        ]
        self.offer("fund", [("", _("All")), *funds])
        self.offer("state", [("", _("All")), *states])

    def narrow(self, rows: QuerySet[Listed]) -> QuerySet[Listed]:
        if not self.is_valid():
            return rows.none()
        data = self.cleaned_data
        wanted = {
            "fund__code": data["fund"],
            "state": data["state"],
            "value_date": data["value_date"],
        }
        return rows.filter(**{name: value for name, value in wanted.items() if value})

    @property
    def text(self) -> str:
        return self.cleaned_data["q"] if self.is_valid() else ""

    def apply(self, rows: QuerySet[Listed]) -> QuerySet[Listed]:
        return search(self.narrow(rows), self.text) if self.text else self.narrow(rows)


@require_GET
def instructions(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS, *CUSTODIANS)
    filters = Filters(request, State.choices)
    visible = visible_instructions(request.user)
    listed, partly = filters.apply(visible), False
    if wants_export(request):
        return export_forms(request, "instructions", listed.order_by("pk"))
    if request.GET.get("export") == "pain.002":
        return status_report(listed)
    if filters.text and "thorough" not in request.GET:
        remaining = from_cursor(request, filters.narrow(visible))
        listed, partly = search_quickly(remaining, filters.text, PAGE_SIZE + 1)
    context = {
        "partly": partly,
        "title": _("Instructions"),
        "filters": filters,
        "page": newest_first(request, listed),
        "status_report": True,
    }
    return render(request, "instructions/list.html", context)


@require_GET
def drafts(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS)
    filters = Filters(request, [c for c in DraftState.choices if c[0] != DraftState.SENT])
    listed = filters.apply(visible_drafts(request.user).exclude(state=DraftState.SENT))
    if wants_export(request):
        return export_forms(request, "drafts", listed.order_by("pk"))
    context = {"title": _("Drafts"), "filters": filters, "page": newest_first(request, listed)}
    return render(request, "instructions/list.html", context)
