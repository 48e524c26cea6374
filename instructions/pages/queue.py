"""The custodian's queue: what is open, the most urgent first."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, Max, Q, QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET

from authorizations.scope import visible_funds
from custody import clock
from custody.parties.models import CUSTODIANS, Role, User
from custody.web.exports import wants_export
from custody.web.fields import MomentField
from custody.web.forms import Form
from custody.web.paging import PAGE_SIZE
from custody.web.requests import Request, require_role
from instructions.models import Instruction, State
from instructions.pages.cut_offs import cut_offs_of, due_by_tonight
from instructions.pages.exporting import export_forms
from instructions.queries import queue_of
from instructions.search import search
from instructions.since_receipt import note_changes

_UNHINDERED = Q(hold=None, revocation=None)
TABS = {
    "": (_("All"), Q()),
    "verify": (_("To verify"), Q(state=State.RECEIVED) & _UNHINDERED),
    "execute": (_("To execute"), Q(state=State.VERIFIED) & _UNHINDERED),
    "paused": (_("On hold or to revoke"), ~_UNHINDERED),
    "short": (_("Short of cash"), Q(short_since__isnull=False, funded_at=None)),
}


class QueueFilters(Form):
    """What the address asks for. The review page reads the same address."""

    q = forms.CharField(required=False, max_length=200)
    fund = forms.CharField(required=False, max_length=20)
    by = MomentField(required=False)

    def __init__(self, request: Request) -> None:
        super().__init__(request, posted=False, data=request.GET)
        asked = request.GET.get("show", "")
        self.tab = asked if asked in TABS else ""

    def in_any_tab(self) -> QuerySet[Instruction]:
        rows = queue_of(self.user)
        if not self.is_valid():
            return rows.none()
        data = self.cleaned_data
        wanted = {"fund__code": data["fund"], "execute_by__lte": data["by"]}
        rows = rows.filter(**{name: value for name, value in wanted.items() if value})
        return search(rows, data["q"]) if data["q"] else rows

    def in_this_tab(self) -> QuerySet[Instruction]:
        return self.in_any_tab().filter(TABS[self.tab][1])


@require_GET
def queue(request: Request) -> HttpResponseBase:
    user, now = request.user, clock.now()
    require_role(user, *CUSTODIANS)
    filters = QueueFilters(request)
    if wants_export(request):
        return export_forms(request, "queue", filters.in_this_tab())
    counts = filters.in_any_tab().aggregate(
        newest=Max("pk"),
        **{f"n{tab}": Count("pk", filter=match) for tab, (_label, match) in TABS.items()},
    )
    paginator = Paginator(filters.in_this_tab(), PAGE_SIZE)
    paginator.count = counts[f"n{filters.tab}"]
    page = paginator.get_page(request.GET.get("page"))
    note_changes(page, now)
    due = due_by_tonight(queue_of(user), "execute_by", now)
    context = {
        "filters": filters,
        "tabs": [(tab, label, counts[f"n{tab}"]) for tab, (label, _match) in TABS.items()],
        "page": page,
        "newest": counts["newest"],
        "next": _next_for(user) if user.role == Role.OPERATOR else None,
        "cut_offs": cut_offs_of(visible_funds(user), due, now),
    }
    return render(request, "instructions/queue.html", context)


def _next_for(operator: User) -> Instruction | None:
    """The most urgent one that they can take further. Only a hint: the operation decides."""
    to_verify = TABS["verify"][1]
    to_execute = TABS["execute"][1] & Q(funded_at__isnull=False) & ~Q(verified_by=operator)
    theirs = ((to_verify | to_execute) & ~Q(keyed_by=operator)) | Q(revocation__isnull=False)
    return queue_of(operator).filter(theirs).first()
