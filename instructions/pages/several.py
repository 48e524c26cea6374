"""Signing several drafts at once."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from custody import clock
from custody.parties.models import MANAGERS
from custody.refusals import Refusal, malformed
from custody.web.requests import Request, require_role, whole_number
from instructions.checks.case import Case
from instructions.models import Draft
from instructions.operations import drafting
from instructions.operations.frame import fund_by_fund
from instructions.pages.passkey_form import SigningForm
from instructions.preview import as_if_sent
from instructions.queries import awaiting_signature_of, visible_drafts
from instructions.signing import WITH_SIGNERS
from rulebook.messages import say
from rulebook.money import totals_of
from rulebook.problems import Finding, Level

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
    shown = list(drafts.filter(pk__in=waiting).prefetch_related(WITH_SIGNERS)[:MOST_WAITING])
    cases = as_if_sent(shown, clock.now())
    context = {
        "form": form,
        "picked": picked,
        "rows": [(draft, _cautions(cases[draft.pk])) for draft in shown],
        "totals": totals_of((draft.currency, draft.amount) for draft in shown),
    }
    return render(request, "instructions/sign_several.html", context, status=form.status)


def _cautions(case: Case | Refusal) -> Sequence[Finding | Refusal]:
    if isinstance(case, Refusal):
        return [case]
    return [finding for finding in case.findings if finding.level != Level.INFO]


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
