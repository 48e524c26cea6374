"""Signing several drafts at once."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from custody import clock
from custody.parties.models import MANAGERS
from custody.refusals import malformed
from custody.web.requests import Request, require_role, whole_number
from instructions.models import Draft
from instructions.operations import drafting
from instructions.operations.frame import fund_by_fund
from instructions.pages.passkey_form import SigningForm
from instructions.queries import awaiting_signature_of, visible_drafts
from rulebook.messages import say

MOST_WAITING = 200


@require_http_methods(["GET", "POST"])
def sign_several(request: Request) -> HttpResponse:
    user = request.user
    require_role(user, *MANAGERS)
    form, drafts = SigningForm(request), visible_drafts(user).order_by("send_by", "pk")
    picked = {whole_number(each) for each in request.POST.getlist("ids")[:MOST_WAITING]}
    if form.is_valid():
        with form.showing_refusals():
            return _sign(form, list(drafts.filter(pk__in=picked)))
    waiting = awaiting_signature_of(user, drafts.filter(batch_row=None), clock.now())
    context = {"form": form, "picked": picked, "rows": drafts.filter(pk__in=waiting)[:MOST_WAITING]}
    return render(request, "instructions/sign_several.html", context, status=form.status)


def _sign(form: SigningForm, drafts: list[Draft]) -> HttpResponse:
    request, digests = form.request, [draft.digest for draft in drafts]
    if not drafts:
        raise malformed("ids", "required", say("Tick the drafts to sign."))
    if form.asks:
        return form.challenge(digests, {draft.fund_id for draft in drafts})
    touch = form.touch(digests)
    outcomes = fund_by_fund(
        drafts,
        lambda draft: draft.fund,
        lambda fund, its: drafting.sign(
            fund,
            [draft.pk for draft in its],
            by=form.user,
            received_at=request.arrived_at,
            touch=touch,
        ),
    )
    for draft, outcome in zip(drafts, outcomes, strict=True):
        if outcome.refusal:
            messages.error(request, f"{draft.reference}: {outcome.refusal.message}")
    if signed := sum(not outcome.refusal for outcome in outcomes):
        messages.success(request, _("Signed: %(count)s.") % {"count": signed})
    return redirect("to-sign")
