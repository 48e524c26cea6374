"""The manager's side: a draft collects its signatures, and the last one sends it."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import OuterRef, Subquery

from authorizations.authority import Authority, authority_of
from custody import clock
from custody.documents.uploads import store
from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import Forbidden, NotFound, Outcome, Refusal, written
from custody.rows import insert_all, update_all
from custody.work import Work, working
from instructions import signing
from instructions.checks import run_checks
from instructions.checks.case import Case, Scene, Signer
from instructions.desk import Desk
from instructions.draft_reminders import plan_reminder, tell_signers
from instructions.funding import set_cash_aside
from instructions.models import Channel, Draft, Instruction, Signature
from instructions.models.form import FORM_FIELDS
from instructions.operations.frame import desk_for
from instructions.operations.intake import Intake, Submission
from instructions.operations.receiving import receive, signature_for
from instructions.passkeys import Touch, attach_proofs
from interchange.evidence.passkeys import signing_passkey
from rulebook.messages import say


def create_drafts(
    fund: Fund, submissions: Sequence[Submission], *, by: User, touch: Touch | None = None
) -> list[Outcome[Draft]]:
    """Enter drafts, each with the first signature. One that is blocked is not stored."""
    with working([fund], "draft.create", by=by) as work:
        authority = authority_of(fund, work.now)
        scene = Scene(fund, authority, work.now)
        outcomes, cases = _read(scene, submissions, by)
        attach_proofs(touch, cases.values(), by)
        _examine(scene, outcomes, cases)
        for outcome in outcomes:
            if outcome.refusal:
                work.record_refusal(outcome.refusal, "")
        drafts = [(outcomes[place].unwrap(), case) for place, case in cases.items()]
        for draft, case in drafts:
            draft.reminded_at = work.now
            plan_reminder(draft, case.schedule.send_by.at)
        insert_all([draft for draft, _ in drafts])
        store(upload for place in cases for upload in submissions[place].uploads)
        _add_signatures(work, authority, drafts)
    return outcomes


def try_drafts(
    fund: Fund, submissions: Sequence[Submission], *, by: User
) -> tuple[list[Outcome[Draft]], dict[int, Case]]:
    """What `create_drafts` would say, with the case of each new draft. Nothing is stored."""
    now = clock.now()
    # The passkey comes later, since it signs the digests that this works out.
    scene = Scene(fund, authority_of(fund, now).without_passkey_of(by), now)
    outcomes, cases = _read(scene, submissions, by)
    _examine(scene, outcomes, cases)
    return outcomes, cases


def digest_to_sign(fund: Fund, submission: Submission) -> str:
    return Intake(fund, Draft, [submission]).read(0, clock.now())[0].digest


def sign(
    fund: Fund, ids: Sequence[int], *, by: User, received_at: datetime, touch: Touch | None = None
) -> list[Outcome[Draft]]:
    """Fill each draft's next step. Every earlier signature is checked again with it."""
    with desk_for(fund, "draft.sign", by=by) as desk:
        authority = authority_of(fund, desk.now)
        drafts = (
            fund.drafts.select_related("replaces")
            .prefetch_related(signing.WITH_SIGNERS)
            .in_bulk(ids)
        )
        outcomes: dict[int, Outcome[Draft]] = {}
        cases: dict[int, Case] = {}
        for pk in dict.fromkeys(ids):
            try:
                if pk not in drafts:
                    raise NotFound
                cases[pk] = signing.case_for_signature(drafts[pk], authority, by, received_at)
            except Refusal as refusal:
                outcomes[pk] = _refuse(desk.work, refusal, f"draft:{pk}")
        attach_proofs(touch, cases.values(), by)
        run_checks(Scene(fund, authority, desk.now), list(cases.values()))

        signed = []
        for pk, case in cases.items():
            if block := case.block:
                outcomes[pk] = _refuse(
                    desk.work, Forbidden(block.code, block.message), f"draft:{pk}"
                )
            else:
                outcomes[pk] = Outcome(drafts[pk])
                signed.append((drafts[pk], case))
        _add_signatures(desk.work, authority, signed)
        _send(desk, [(draft, case) for draft, case in signed if case.sending])
    return [outcomes[pk] for pk in ids]


def stop_drafts(
    fund: Fund, ids: Sequence[int], *, reason: str, send_back: bool, by: User
) -> list[Outcome[Draft]]:
    """Withdraw drafts, or send them back to their makers. Either frees the reference."""
    reason = written("reason", reason, required=send_back)
    with working([fund], "draft.send_back" if send_back else "draft.withdraw", by=by) as work:
        authority = authority_of(fund, work.now)
        drafts = fund.drafts.prefetch_related(signing.WITH_SIGNERS).in_bulk(ids)
        outcomes: list[Outcome[Draft]] = []
        for pk in ids:
            try:
                if pk not in drafts:
                    raise NotFound
                _stop(work, authority, drafts[pk], reason, send_back, by)
                outcomes.append(Outcome(drafts[pk]))
            except Refusal as refusal:
                outcomes.append(_refuse(work, refusal, f"draft:{pk}"))
        stopped = [outcome.unwrap() for outcome in outcomes if not outcome.refusal]
        told = [(d, {s.user for s in signing.signers_of(d)} - {by}) for d in stopped]
        if send_back:
            message = say("Sent back by %(name)s.", name=by.name)
        else:
            message = say("Withdrawn by %(name)s.", name=by.name)
        tell_signers(work, told, "draft_stopped", message)
        update_all(stopped, ["state", "stopped_by", "reason", "next_look_at"])
    return outcomes


def _read(
    scene: Scene, submissions: Sequence[Submission], by: User
) -> tuple[list[Outcome[Draft]], dict[int, Case]]:
    if by.pk not in scene.authority.grants:
        raise Forbidden("not_authorized", say("The notice in force does not let you sign."))
    intake = Intake(scene.fund, Draft, submissions)
    outcomes: list[Outcome[Draft]] = []
    cases: dict[int, Case] = {}
    for place in range(len(submissions)):
        try:
            draft, schedule = intake.read(place, scene.now)
        except Refusal as refusal:
            outcomes.append(Outcome(refusal))
            continue
        outcomes.append(Outcome(draft, repeat=not schedule))
        if schedule:
            first = Signer(by, scene.authority.roles_needed(draft.payment)[0])
            cases[place] = Case(draft, schedule, scene.now, [first], sending=False)
    return outcomes, cases


def _examine(scene: Scene, outcomes: list[Outcome[Draft]], cases: dict[int, Case]) -> None:
    """What is blocked becomes a refusal in `outcomes`, and leaves `cases`."""
    run_checks(scene, list(cases.values()))
    # By reference, so that a repeat of a blocked draft is refused with it.
    blocks = {case.form.reference: case.block for case in cases.values() if case.block}
    for place, outcome in enumerate(outcomes):
        if isinstance(outcome.result, Draft) and (block := blocks.get(outcome.result.reference)):
            outcomes[place] = Outcome(Forbidden(block.code, block.message))
            cases.pop(place, None)


def _stop(
    work: Work, authority: Authority, draft: Draft, reason: str, send_back: bool, by: User
) -> None:
    signing.require_signing(draft)
    if not signing.may_stop(draft, authority, by):
        raise Forbidden("not_authorized", say("Only a draft's own signers can stop it."))
    (draft.send_back if send_back else draft.withdraw)(by, reason)
    work.record(f"draft.{draft.state}", draft.subject, reason=reason)


def _add_signatures(work: Work, authority: Authority, signed: Sequence[tuple[Draft, Case]]) -> None:
    signatures, told = [], []
    for draft, case in signed:
        signature = signature_for(case, len(case.signers) - 1, authority, work.now)
        signature.draft, signature.proof = draft, case.proofs.get(signature.signer_id)
        signatures.append(signature)
        means = {"passkey": signing_passkey(signature.proof)} if signature.proof else {}
        work.record(
            "draft.signed", draft.subject, role=signature.role, digest=draft.digest, **means
        )
        if not case.sending:
            role = authority.roles_needed(draft.payment)[len(case.signers)]
            users = [signer.user for signer in case.signers]
            told.append((draft, signing.who_can_sign(authority, role, draft.payment, users)))
    tell_signers(work, told, "signature_needed", say("Your signature is needed."))
    insert_all(signatures)


def _send(desk: Desk, complete: Sequence[tuple[Draft, Case]]) -> None:
    if not complete:
        return
    instructions = []
    for draft, case in complete:
        said = {name: getattr(draft, name) for name in FORM_FIELDS}
        instructions.append(Instruction(**said, channel=Channel.SIGNED))
        receive(desk, instructions[-1], case)
    set_cash_aside(desk)
    desk.save()

    drafts = [draft for draft, _ in complete]
    for draft, instruction in zip(drafts, instructions, strict=True):
        draft.send(instruction)
    update_all(drafts, ["state", "instruction", "next_look_at"])
    its_instruction = Draft.objects.filter(pk=OuterRef("draft")).values("instruction")
    Signature.objects.filter(draft__in=drafts).update(instruction=Subquery(its_instruction))


def _refuse(work: Work, refusal: Refusal, subject: str = "") -> Outcome[Draft]:
    work.record_refusal(refusal, subject)
    return Outcome(refusal)
