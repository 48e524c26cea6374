"""Instructions and drafts, against the journal."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from django.db.models import QuerySet

from authorizations.models import Period
from custody.cash.models import CashEntry
from custody.funds.models import Fund
from instructions.evidence.audit.purposes import designating
from instructions.evidence.audit.reading import (
    History,
    agree,
    histories,
    instant,
    missing_files,
    record,
    require_files,
)
from instructions.models import Draft, DraftState, Instruction, PaymentForm, Signature, State
from instructions.operations.receiving import UNSIGNED
from interchange.evidence.faults import require
from interchange.evidence.passkeys import check_signature
from rulebook.authority import SigningRole, roles_needed
from rulebook.kinds import CUSTODIAN_KINDS, Kind

_STATES = [f"instruction.{state}" for state in State.values]
_STOPS = [f"draft.{state}" for state in (DraftState.WITHDRAWN, DraftState.SENT_BACK)]


def instructions_of(fund: Fund) -> QuerySet[Instruction]:
    return fund.instructions.prefetch_related("replaces", "hold")


def drafts_of(fund: Fund) -> QuerySet[Draft]:
    return fund.drafts.prefetch_related("replaces")


def check_instructions(fund: Fund, instructions: Sequence[Instruction]) -> None:
    ids = [instruction.pk for instruction in instructions]
    told = histories(fund, (instruction.subject for instruction in instructions))
    debits = CashEntry.objects.filter(instruction_id__in=ids).select_related("account")
    debit_of = {debit.instruction_id: debit for debit in debits}
    draft_of = dict(Draft.objects.filter(instruction__in=ids).values_list("instruction", "pk"))
    periods = {period.notice_id: period for period in fund.notice_periods.all()}
    missing = _missing_attachments(instructions)
    signatures_of = _signatures_by("instruction_id", instructions)
    for instruction in instructions:
        with record(f"instruction {instruction.reference} ({instruction.subject})"):
            history = told[instruction.subject]
            received = history.only("instruction.received")
            _check_content(instruction, received.details["digest"], missing)
            agree("channel", instruction.channel, received.details["channel"])
            _check_state(instruction, history)
            _check_pauses(instruction, history)
            _check_times(instruction, history)
            _check_debit(instruction, history, debit_of.get(instruction.pk))
            signatures = signatures_of[instruction.pk]
            signers = [[signature.signer_id, signature.role] for signature in signatures]
            agree("list of signatures", signers, received.details.get("signers", []))
            for step, signature in enumerate(signatures):
                with record(f"signature {step + 1}"):
                    _check_signature(instruction, signature, step, periods)
                    agree("draft", signature.draft_id, draft_of.get(instruction.pk))
                    if signature.draft_id is None:
                        agree("time", signature.at, received.at)
            if not _refused_on_receipt(history):
                _check_authority(instruction, signatures)


def check_drafts(fund: Fund, drafts: Sequence[Draft]) -> None:
    told = histories(fund, (draft.subject for draft in drafts))
    periods = {period.notice_id: period for period in fund.notice_periods.all()}
    missing = _missing_attachments(drafts)
    signatures_of = _signatures_by("draft_id", drafts)
    for draft in drafts:
        with record(f"draft {draft.reference} ({draft.subject})"):
            signed = told[draft.subject].all("draft.signed")
            require(signed, "the journal has no signature of it")
            _check_content(draft, signed[0].details["digest"], missing)
            stop = told[draft.subject].last(*_STOPS)
            going = DraftState.SENT if draft.instruction_id else DraftState.SIGNING
            agree("state", draft.state, stop.action.removeprefix("draft.") if stop else going)
            signatures = signatures_of[draft.pk]
            agree("number of signatures", len(signatures), len(signed))
            for step, (signature, entry) in enumerate(zip(signatures, signed, strict=True)):
                with record(f"signature {step + 1}"):
                    _check_signature(draft, signature, step, periods)
                    agree("signer", signature.signer_id, entry.actor_id)
                    agree("role", signature.role, entry.details["role"])
                    agree("time", signature.at, entry.at)
                    agree("instruction", signature.instruction_id, draft.instruction_id)
                    require(signature.grant, "it has no grant")
                    _check_passkey(signature, entry.details.get("passkey", ""))


def _signatures_by(owner: str, forms: Sequence[PaymentForm]) -> dict[int, list[Signature]]:
    """Not a prefetch: its cycles of references would keep finished lots in memory."""
    signatures = Signature.objects.filter(**{f"{owner}__in": [form.pk for form in forms]})
    grouped = defaultdict(list)
    for signature in signatures.prefetch_related("grant__notice"):
        grouped[getattr(signature, owner)].append(signature)
    return grouped


def _missing_attachments(forms: Sequence[PaymentForm]) -> set[str]:
    with record("a list of attachments"):
        return missing_files(each for form in forms for each in form.attachments)


def _check_content(form: PaymentForm, journalled: str, missing: set[str]) -> None:
    require(
        form.work_out_digest() == form.digest == journalled,
        "its content (payee, amount or another field) has been changed since it was signed",
    )
    require_files(form.attachments, missing)


def _check_signature(
    form: PaymentForm, signature: Signature, step: int, periods: dict[int, Period]
) -> None:
    agree("step", signature.step, step)
    agree("digest", signature.digest, form.digest)
    if grant := signature.grant:
        require(grant.user_id == signature.signer_id, "its grant is someone else's")
        period = periods.get(grant.notice_id)
        # The end is let in: a notice can be replaced at the very instant of a signature.
        in_force = period and period.active_from and period.active_from <= signature.at
        ended = period and period.active_to and period.active_to < signature.at
        require(in_force and not ended, "its grant is of a notice that was not in force")


def _check_passkey(signature: Signature, journalled: str) -> None:
    pinned = signature.grant.passkey if signature.grant else ""
    check_signature(
        signature.proof, signature.digest, signature.signer_id, pinned=pinned, journalled=journalled
    )


def _check_authority(instruction: Instruction, signatures: Sequence[Signature]) -> None:
    """Anyone who can write to the journal can add to its end, so an entry alone is not enough."""
    if instruction.channel in UNSIGNED:
        may_go = instruction.kind in {Kind.FEE, *CUSTODIAN_KINDS} and designating(instruction)
        require(may_go, "it has no signature, and its payee is not designated for it")
        return
    for signature in signatures:
        with record(f"signature {signature.step + 1}"):
            grant, role = signature.grant, signature.signing_role
            covered = grant and not grant.rights.objection("", role, instruction.payment)
            require(covered, "no grant covers it")
            if signature.draft_id is None:
                _check_passkey(signature, journalled="")
    roles = [signature.signing_role for signature in signatures]
    last = signatures[-1].grant if signatures else None
    needed = roles_needed(last.notice.signing_steps, instruction.payment) if last else None
    require(
        roles in (needed, [SigningRole.DIRECT]), "it lacks the signatures that its notice asks for"
    )


def _refused_on_receipt(history: History) -> bool:
    rejected = history.last("instruction.rejected")
    return rejected is not None and rejected.at == history.only("instruction.received").at


def _check_state(instruction: Instruction, history: History) -> None:
    last = history.all(*_STATES)[-1]
    agree("state", instruction.state, last.action.removeprefix("instruction."))
    agree("time of closing", instruction.closed_at, None if instruction.is_open else last.at)
    verified, executed = history.last("instruction.verified"), history.last("instruction.executed")
    agree("time of verifying", instruction.verified_at, verified and verified.at)
    for role, user_id, entry in (
        ("verifier", instruction.verified_by_id, verified),
        ("executor", instruction.executed_by_id, executed),
        ("keyer", instruction.keyed_by_id, instruction.keyed_by_id and history.all(*_STATES)[0]),
    ):
        if not entry or entry.actor_id:  # A worker's act names nobody.
            agree(role, user_id, entry.actor_id if entry else None)
    rejected = history.last("instruction.rejected")
    agree("ground", instruction.ground, rejected.details["ground"] if rejected else "")

    responsible = ""
    for entry in history.entries:
        anew = entry.action == "instruction.carried_over"
        responsible = "" if anew else entry.details.get("responsible", responsible)
    agree("responsible side", instruction.responsible, responsible)
    overdue = history.last("instruction.overdue")
    agree("overdue mark", instruction.has_finding("overdue"), overdue is not None)


def _check_pauses(instruction: Instruction, history: History) -> None:
    for name, pause_id, begin, end in (
        ("hold", instruction.hold_id, "instruction.held", "instruction.released"),
        (
            "request to revoke",
            instruction.revocation_id,
            "instruction.revocation_requested",
            "instruction.revocation_declined",
        ),
    ):
        last = history.last(begin, end)
        standing = instruction.is_open and last is not None and last.action == begin
        require(standing == (pause_id is not None), f"its {name} is not as the journal has it")
    if instruction.hold:
        agree("hold's side", instruction.hold.waits_for, history.last_stated("waits_for"))


def _check_times(instruction: Instruction, history: History) -> None:
    received = history.only("instruction.received")
    agree("version of the terms", instruction.terms_version_id, received.details["terms"])
    agree("time of sending", instruction.sent_at, received.at)
    agree("time of receipt", instruction.received_at, instant(received.details["received_at"]))
    agree("deadline", instruction.send_by, instant(history.last_stated("send_by")))
    moved = history.last("instruction.rescheduled", "instruction.carried_over")
    due = moved.details["day"] if moved else str(instruction.value_date)
    agree("day due", str(instruction.pay_on), due)

    counted_at = instruction.received_at
    retimed = history.all("instruction.retimed")
    if retimed and instruction.counts_once_funded:
        cash_came_at = instant(retimed[-1].details["cash_came_at"]) or counted_at
        counted_at = max(counted_at, cash_came_at)
    agree("time that counts as receipt", instruction.counted_at, counted_at)

    # These two are not journalled, but follow from the terms and the content, which are.
    times = instruction.schedule_on(instruction.pay_on)
    allowed = (times.execute_by, times.close) if retimed else (times.execute_by,)
    require(instruction.execute_by in allowed, "its time to execute by is not its terms'")
    clauses = [(each.rule, each.source.clause or "") for each in times.deadlines]
    require((instruction.rule, instruction.clause) in clauses, "its clause is not its terms'")


def _check_debit(instruction: Instruction, history: History, debit: CashEntry | None) -> None:
    executed = history.last("instruction.executed")
    if executed is None or debit is None:
        require(executed is None, "it was executed, but its debit is missing")
        require(debit is None, "it has a debit, but was never executed")
        return
    agree("debit", -debit.amount, Decimal(executed.details["amount"]))
    agree("debit's time", debit.at, executed.at)
    paid_from = (debit.account.fund_id, debit.account.currency)
    require(paid_from == (instruction.fund_id, instruction.currency), "another account paid it")
