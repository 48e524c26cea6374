"""A signer's first page: what waits for them, what is on its way, and what went wrong."""

from datetime import date, datetime, timedelta

from django.db.models import Count, Exists, F, Min, OuterRef, Q, QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_GET

from authorizations.scope import funds_to_enter_for, visible_funds
from custody import clock
from custody.parties.models import MANAGERS, User
from custody.web.exports import wants_export
from custody.web.fields import MomentField
from custody.web.forms import Form
from custody.web.paging import PAGE_SIZE
from custody.web.requests import Request, require_role
from instructions.models import Draft, DraftState, Instruction, Signature, State
from instructions.pages.cut_offs import cut_offs_of, due_by_tonight
from instructions.pages.exporting import export_forms
from instructions.pages.queue import TABS
from instructions.queries import (
    awaiting_signature_of,
    queue_of,
    visible_drafts,
    visible_instructions,
)


class DueBy(Form):
    by = MomentField(required=False)


@require_GET
def to_sign(request: Request) -> HttpResponseBase:
    user, now = request.user, clock.now()
    require_role(user, *MANAGERS)
    today = timezone.localdate(now)
    signing = visible_drafts(user).filter(state=DraftState.SIGNING).order_by("send_by", "pk")
    unsent = signing.filter(value_date__gte=today)
    # One whose value date has passed shows only to its signers, who should withdraw it.
    lapsed = signing.filter(_signed_by(user), value_date__lt=today)
    due = due_by_tonight(unsent, "send_by", now)
    theirs = Q(pk__in=awaiting_signature_of(user, unsent, now))
    first = unsent.filter(theirs).first()

    filters = DueBy(request, data=request.GET)
    if filters.is_valid() and (by := filters.cleaned_data["by"]):
        unsent = unsent.filter(send_by__lte=by)
    waiting, others = unsent.filter(theirs), unsent.exclude(theirs)
    if wants_export(request):
        return export_forms(request, "to-sign", waiting)
    context = {
        "filters": filters,
        "next": first,
        "may_enter": funds_to_enter_for(user).exists,
        "cut_offs": cut_offs_of(visible_funds(user), due, now),
        "waiting": waiting.filter(batch_row=None)[:PAGE_SIZE],
        "batches": _by_batch(waiting),
        "others": others.filter(batch_row=None)[:PAGE_SIZE],
        "others_batches": _by_batch(others),
        "lapsed": lapsed.filter(batch_row=None)[:PAGE_SIZE],
        "lapsed_batches": _by_batch(lapsed),
        "sent_back": _sent_back(user, today),
        "troubled": _troubled(user, now),
        "most": PAGE_SIZE,
    }
    return render(request, "instructions/to_sign.html", context)


def _signed_by(user: User, **more: object) -> Exists:
    return Exists(Signature.objects.filter(draft=OuterRef("pk"), signer=user, **more))


def _sent_back(user: User, today: date) -> QuerySet[Draft]:
    """Those that this user entered, until each is entered again or its value date passes."""
    again = Draft.objects.filter(
        fund=OuterRef("fund"),
        reference=OuterRef("reference"),
        state__in=[DraftState.SIGNING, DraftState.SENT],
    )
    sent_back = visible_drafts(user).filter(state=DraftState.SENT_BACK, value_date__gte=today)
    theirs = sent_back.filter(_signed_by(user, step=0), ~Exists(again))
    return theirs.order_by("send_by", "pk")[:PAGE_SIZE]


def _by_batch(drafts: QuerySet[Draft]) -> list[object]:
    return list(
        drafts.exclude(batch_row=None)
        .values(batch=F("batch_row__batch"), name=F("batch_row__batch__file__name"))
        .annotate(count=Count("pk"), first_due=Min("send_by"))
        .order_by("first_due")[:PAGE_SIZE]
    )


def _troubled(user: User, now: datetime) -> list[Instruction]:
    """Two queries, so that each has a small index to itself."""
    stuck = queue_of(user).filter(Q(hold__isnull=False) | TABS["short"][1])
    rejected = visible_instructions(user).filter(
        ~Exists(Instruction.objects.filter(replaces=OuterRef("pk"))),
        ~Exists(Draft.objects.filter(replaces=OuterRef("pk"), state=DraftState.SIGNING)),
        state=State.REJECTED,
        closed_at__gte=now - timedelta(days=1),
    )
    return [*stuck[:PAGE_SIZE], *rejected.order_by("-closed_at", "-pk")[:PAGE_SIZE]]
