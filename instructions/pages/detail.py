"""One draft or one instruction, for either side."""

from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET, require_http_methods

from authorizations.authority import authority_of
from authorizations.scope import funds_to_enter_for
from custody import clock
from custody.documents.serving import serve_one_of
from custody.refusals import Refusal
from custody.web.actions import page_with_actions
from custody.web.requests import Request, found
from instructions import conditions, signing
from instructions.models import Draft, DraftState, Instruction, State
from instructions.models.choices import CANCELLED
from instructions.models.findings import to_shown, to_stored
from instructions.pages import draft_actions, instruction_actions
from instructions.preview import as_if_sent
from instructions.queries import visible_drafts, visible_instructions
from instructions.since_receipt import note_changes
from instructions.timeline import timeline_of


@require_http_methods(["GET", "POST"])
def draft(request: Request, pk: int) -> HttpResponse:
    def load() -> Draft:
        return found(visible_drafts(request.user).prefetch_related(signing.WITH_SIGNERS), pk=pk)

    if request.method == "GET" and (sent := load().instruction):
        return redirect(sent)
    return page_with_actions(
        request,
        "instructions/draft.html",
        load,
        draft_actions.ACTIONS,
        lambda draft: _common(request, draft) | _prospects(draft),
    )


@require_http_methods(["GET", "POST"])
def instruction(request: Request, pk: int) -> HttpResponse:
    def load() -> Instruction:
        visible = visible_instructions(request.user).prefetch_related(signing.WITH_SIGNERS)
        loaded = found(
            visible.select_related("hold", "revocation", "verified_by", "executed_by"), pk=pk
        )
        note_changes([loaded], clock.now())
        return loaded

    return page_with_actions(
        request,
        "instructions/instruction.html",
        load,
        instruction_actions.ACTIONS,
        lambda sent: (
            _common(request, sent)
            | _corrections(request, sent)
            | {"findings": sent.shown_findings, "obstacle": _obstacle(request, sent)}
        ),
    )


@require_GET
def draft_file(request: Request, pk: int, index: int) -> FileResponse:
    return serve_one_of(found(visible_drafts(request.user), pk=pk).attachments, index)


@require_GET
def instruction_file(request: Request, pk: int, index: int) -> FileResponse:
    return serve_one_of(found(visible_instructions(request.user), pk=pk).attachments, index)


def _common(request: Request, form: Draft | Instruction) -> dict[str, object]:
    version = form.terms_version if isinstance(form, Instruction) else form.fund.terms_version
    return {
        "item": form,
        "agreement_id": version.agreement_id,
        "payer": form.fund.accounts.get(currency=form.currency),
        "timeline": timeline_of(form, request.user),
        "may_enter": funds_to_enter_for(request.user).filter(pk=form.fund_id).exists(),
    }


def _corrections(request: Request, sent: Instruction) -> dict[str, object]:
    """A second correction beside one that stands could pay twice."""
    drafts = visible_drafts(request.user).filter(replaces=sent, state=DraftState.SIGNING)
    corrections: list[Draft | Instruction] = [*sent.instruction_corrections.all(), *drafts]
    stopped = sent.state in CANCELLED or sent.revocation_id
    correctable = stopped and all(each.state in CANCELLED for each in corrections)
    return {"corrections": corrections, "correctable": correctable}


def _prospects(draft: Draft) -> dict[str, object]:
    """Who must still sign, and what the custodian would find if it were sent now."""
    if draft.state != DraftState.SIGNING:
        return {}
    now = clock.now()
    authority, signers = authority_of(draft.fund, now), signing.signers_of(draft)
    signed = [signer.user for signer in signers]
    steps_left = [
        (role, signing.who_can_sign(authority, role, draft.payment, signed))
        for role in signing.roles_left(draft, authority)
    ]
    case = as_if_sent([draft], now)[draft.pk]
    if isinstance(case, Refusal):
        return {"steps_left": steps_left, "obstacle": case.message}
    return {
        "steps_left": steps_left,
        "deadline": case.schedule.send_by,
        "findings": [to_shown(to_stored(finding)) for finding in case.findings],
    }


def _obstacle(request: Request, sent: Instruction) -> object:
    """Why this operator cannot take the next step, so that a missing button is never a mystery."""
    if not sent.is_open or not sent.is_unhindered() or not sent.fund.operated_by(request.user):
        return None
    try:
        if sent.state == State.RECEIVED:
            conditions.to_verify(sent, request.user)
        else:
            conditions.to_execute(sent, request.user, clock.now())
    except Refusal as refusal:
        return refusal.message
    return None
