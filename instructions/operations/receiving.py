"""The custodian receives an instruction: from a manager's system, on paper, or from a draft."""

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import zip_longest

from authorizations.authority import Authority, authority_of
from custody.documents.uploads import store
from custody.funds.models import Fund
from custody.parties.models import Role, Side, User
from custody.refusals import Forbidden, NotFound, Outcome, Refusal, malformed
from custody.rows import insert_all, new
from instructions.checks import run_checks
from instructions.checks.case import Case, Scene, Signer
from instructions.desk import Desk
from instructions.funding import set_cash_aside
from instructions.models import Channel, Instruction, Signature
from instructions.models.instruction import Signed
from instructions.operations.frame import desk_for
from instructions.operations.intake import Intake, Submission
from rulebook.authority import Payment, SigningRole, Step
from rulebook.messages import say

UNSIGNED = (Channel.CLEARING, Channel.AUTOMATIC)


def send_direct(
    fund: Fund, submissions: Sequence[Submission], *, by: User, received_at: datetime
) -> list[Outcome[Instruction]]:
    """A system sends instructions whole. One that is blocked is stored, and rejected at once."""
    with desk_for(fund, "instruction.send", by=by) as desk:
        authority = authority_of(fund, desk.now)
        if by.role != Role.SYSTEM:
            raise Forbidden("not_authorized", say("Only a manager's system can send directly."))
        if by.organisation_id != fund.manager_id and by.pk not in authority.grants:
            raise NotFound
        return _receive_whole(
            desk,
            authority,
            submissions,
            received_at,
            Channel.DIRECT,
            lambda _: [Signer(by, SigningRole.DIRECT)],
        )


def key_in(
    fund: Fund,
    submission: Submission,
    *,
    signed_by: Sequence[User | None],
    arrived_at: datetime,
    by: User,
    unsigned: bool = False,
) -> Outcome[Instruction]:
    """An operator keys in a fax or a letter. `signed_by` has a place for each step of the notice.

    A step that applies is left empty only with `unsigned`, since that rejects the instruction.
    """
    with desk_for(fund, "instruction.key_in", by=by) as desk:
        fund.require_operator(by)
        if not submission.uploads:
            raise malformed("attachments", "required", say("Attach the scan of the paper."))
        if arrived_at > desk.now:
            raise malformed("arrived_at", "future_time", say("This time has not come yet."))
        named = list(filter(None, signed_by))
        if not named or len(set(named)) < len(named):
            message = say("Name each person who signed, once. One person fills one step.")
            raise malformed("signed_by", "invalid_signers", message)
        authority = authority_of(fund, desk.now)

        steps = authority.notice.signing_steps if authority.notice else [Step(SigningRole.MAKER)]

        def signers(payment: Payment) -> list[Signer]:
            filled = zip_longest(steps, signed_by[: len(steps)])
            needed = [(user, step.role) for step, user in filled if step.applies_to(payment)]
            if not unsigned and not all(user for user, _ in needed):
                message = say(
                    "Name the signer of each step that applies, or say that the paper lacks one."
                )
                raise malformed("unsigned", "required", message)
            return [Signer(user, role) for user, role in needed if user]

        (outcome,) = _receive_whole(
            desk, authority, [submission], arrived_at, Channel.PAPER, signers
        )
        return outcome


def receive_unsigned(
    desk: Desk, submissions: Sequence[Submission], channel: Channel
) -> list[Outcome[Instruction]]:
    """A clearing notice or an automatic fee, which can go only to its designated account."""
    assert channel in UNSIGNED
    return _receive_whole(desk, Authority(), submissions, desk.now, channel, lambda _: [])


def receive(desk: Desk, instruction: Instruction, case: Case) -> None:
    """Put an examined instruction on the desk. The caller then sets cash aside, and saves."""
    instruction.terms_version_id = desk.fund.terms_version_id
    instruction.received_at = instruction.counted_at = case.received_at
    instruction.sent_at = instruction.reminded_at = desk.now
    instruction.pay_on = instruction.value_date
    instruction.deadline = case.schedule.send_by
    instruction.execute_by = case.schedule.execute_by
    for finding in case.findings:
        instruction.add_finding(finding)
    desk.add(instruction)
    desk.record(
        instruction,
        "received",
        digest=instruction.digest,
        channel=instruction.channel,
        received_at=instruction.received_at,
        send_by=instruction.send_by,
        terms=instruction.terms_version_id,
        signers=[[signer.user.pk, signer.role] for signer in case.signers],
        findings=[finding.code for finding in case.findings],
    )
    if block := case.block:
        instruction.reject(block.code, str(block.message), at=desk.now)
        desk.record_automatic(instruction, "rejected", ground=block.code)
        message = say("It was rejected on receipt. %(why)s", why=block.message)
        desk.tell([Side.MANAGER], instruction, "rejected", message)


def signature_for(case: Case, step: int, authority: Authority, at: datetime) -> Signature:
    user, role = case.signers[step]
    grant = authority.grants.get(user.pk)
    return new(
        Signature,
        step=step,
        role=role,
        signer_id=user.pk,
        grant_id=grant.pk if grant else None,
        digest=case.form.digest,
        at=at,
    )


def _receive_whole(
    desk: Desk,
    authority: Authority,
    submissions: Sequence[Submission],
    received_at: datetime,
    channel: Channel,
    signers: Callable[[Payment], list[Signer]],
) -> list[Outcome[Instruction]]:
    intake = Intake(desk.fund, Instruction, submissions)
    outcomes: list[Outcome[Instruction]] = []
    fresh: list[tuple[Instruction, Case, Submission]] = []
    for place, submission in enumerate(submissions):
        try:
            instruction, schedule = intake.read(place, received_at)
        except Refusal as refusal:
            desk.work.record_refusal(refusal, "")
            outcomes.append(Outcome(refusal))
            continue
        outcomes.append(Outcome(desk.by_id.get(instruction.pk, instruction), repeat=not schedule))
        if schedule:
            instruction.channel = channel
            if channel != Channel.DIRECT:
                instruction.keyed_by = desk.work.by
            named = signers(instruction.payment)
            case = Case(
                instruction, schedule, received_at, named, needs_signers=channel not in UNSIGNED
            )
            fresh.append((instruction, case, submission))

    run_checks(Scene(desk.fund, authority, desk.now), [case for _, case, _ in fresh])
    for instruction, case, _ in fresh:
        receive(desk, instruction, case)
    set_cash_aside(desk)
    desk.save()

    signatures = []
    for instruction, case, _ in fresh:
        for step in range(len(case.signers)):
            signatures.append(signature_for(case, step, authority, desk.now))
            signatures[-1].instruction_id = instruction.pk
        instruction.signed = [
            Signed.by(signer.user, signer.role, desk.now) for signer in case.signers
        ]
    insert_all(signatures)
    store(upload for _, _, submission in fresh for upload in submission.uploads)
    return outcomes
