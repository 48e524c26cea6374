"""What the manager has proposed about a fund, for the custodian to confirm or decline."""

from urllib.parse import urlencode

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods

from authorizations.scope import funds_to_enter_for
from custody import clock
from custody.parties.models import CUSTODIANS, MANAGERS, User
from custody.refusals import NotFound
from custody.web.actions import page_with_actions
from custody.web.deciding import decisions
from custody.web.exports import export, wants_export
from custody.web.requests import Request, found, require_role
from instructions.purposes.dividends import dividend_fields, faults_of
from instructions.purposes.fees import fees_of
from instructions.purposes.lists import designated_account, effect_of, lists_in_force
from instructions.purposes.models import AgreedFee, DividendPlan, ListVersion, Reviewed
from instructions.purposes.pages.lists import Shown
from instructions.purposes.queries import DECIDERS, awaiting_review, open_corrections, visible
from instructions.purposes.standing import standing
from rulebook.kinds import Kind
from rulebook.months import parse_month
from rulebook.problems import Invalid


@require_GET
def reviews(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS, *CUSTODIANS)
    waiting = awaiting_review(request.user)
    corrections = open_corrections(request.user).order_by("correct_by")
    if wants_export(request):
        headings = (_("Fund"), _("About"), _("Time"), _("To be corrected by"), _("The breach"))
        rows: list[list[object]] = [[each.fund, each.title, each.proposed_at] for each in waiting]
        rows += [[c.fund, c.title, c.raised_at, c.correct_by, c.breach] for c in corrections]
        return export(request, "reviews", headings, rows)
    context = {"waiting": waiting, "corrections": corrections}
    return render(request, "purposes/reviews.html", context)


@require_http_methods(["GET", "POST"])
def reviewed(request: Request, sort: str, pk: int) -> HttpResponse:
    model = next((each for each in DECIDERS if each._meta.model_name == sort), None)
    if model is None:
        raise NotFound
    return page_with_actions(
        request,
        f"purposes/{sort}.html",
        lambda: found(visible(model, request.user), pk=pk),
        decisions(DECIDERS[model]),
        lambda proposal: {
            "proposal": proposal,
            "agreement_id": proposal.fund.terms_version.agreement_id,
            **_about(proposal, request.user),
        },
    )


def _about(proposal: Reviewed, viewer: User) -> dict[str, object]:
    try:
        match proposal:
            case ListVersion():
                return _about_list(proposal)
            case DividendPlan():
                return _about_plan(proposal, viewer)
            case AgreedFee():
                return _about_fee(proposal)
    except Invalid as invalid:
        return {"obstacle": invalid.message}
    return {}


def _about_list(version: ListVersion) -> dict[str, object]:
    about: dict[str, object] = {"table": Shown.of(version.kind, version.entries)}
    if version.is_pending:
        now = clock.now()
        current = lists_in_force(version.fund, now).get(version.kind)
        before = current.entries if current else []
        starts, short_notice = effect_of(version, now)
        about |= {
            "added": current
            and Shown.of(version.kind, [e for e in version.entries if e not in before]),
            "removed": Shown.of(version.kind, [e for e in before if e not in version.entries]),
            "starts": starts if starts > now else None,
            "short_notice": short_notice,
        }
    return about


def _about_plan(plan: DividendPlan, viewer: User) -> dict[str, object]:
    if plan.state != DividendPlan.State.CONFIRMED:
        return {"faults": faults_of(plan) if plan.is_pending else []}
    payments = list(standing(Kind.DIVIDEND).filter(fund=plan.fund, plan=plan.reference))
    if payments or not funds_to_enter_for(viewer).filter(pk=plan.fund_id).exists():
        return {"payments": payments}
    payee = designated_account(plan.fund, Kind.DIVIDEND, clock.now()) or {}
    filled = {"fund": plan.fund.code} | dividend_fields(plan) | payee
    return {"entry": f"{reverse('new-draft')}?{urlencode(filled)}"}


def _about_fee(agreed: AgreedFee) -> dict[str, object]:
    for fee in fees_of(agreed.fund, parse_month(agreed.month)):
        if (fee.rate.fee, fee.rate.share_class or "") == (agreed.fee, agreed.share_class):
            return {"fee": fee, "difference": fee.working and agreed.amount - fee.working.amount}
    return {}
