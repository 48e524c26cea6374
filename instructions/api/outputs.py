from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import prefetch_related_objects
from pydantic import BaseModel

from custody import clock
from custody.parties.models import username_of
from custody.refusals import Outcome, Refusal
from custody.web.api import Problem, moment_out
from instructions.models import Draft, Instruction, State
from instructions.models.instruction import Signed
from instructions.signed import load_signed
from instructions.signing import WITH_SIGNERS
from instructions.since_receipt import note_changes


class AttachmentOut(BaseModel):
    name: str
    sha256: str
    size: int


class SignatureOut(BaseModel):
    role: str
    user: str
    at: datetime


class TimingOut(BaseModel):
    status: str
    send_by: str
    rule: str
    clause: str | None
    assumed: bool


class FindingOut(BaseModel):
    code: str
    level: str
    message: str
    clause: str | None
    accepted_by: str | None


class RejectionOut(BaseModel):
    ground: str
    note: str


class RevocationOut(BaseModel):
    reason: str


class HoldOut(BaseModel):
    reason: str
    waits_for: str


class FormOut(BaseModel):
    id: int
    state: str
    fund: str
    reference: str
    kind: str
    purpose: str
    amount: str
    currency: str
    amount_in_words: str
    value_date: date
    arrive_by: str | None
    payer_account: str
    payee_name: str
    payee_account: str
    payee_bank: str
    payee_bank_code: str
    remark: str | None
    security_code: str | None
    quantity: str | None
    price: str | None
    fee: str | None
    fee_month: str | None
    share_class: str | None
    counterparty: str | None
    trade_date: str | None
    settlement_method: str | None
    plan: str | None
    replaces: int | None
    attachments: list[AttachmentOut]
    digest: str
    signatures: list[SignatureOut]


class DraftOut(FormOut):
    send_by: datetime
    instruction: int | None


class InstructionOut(FormOut):
    channel: str
    received_at: datetime
    counted_at: datetime
    execute_by: datetime
    timing: TimingOut
    findings: list[FindingOut]
    hold: HoldOut | None
    revocation: RevocationOut | None
    rejection: RejectionOut | None
    responsible: str | None
    verified_by: str | None
    executed_by: str | None
    closed_at: datetime | None


class ResultOut(BaseModel):
    """Either `state` or `error` is present."""

    row: int | None = None
    id: int | None = None
    state: str | None = None
    rejection: RejectionOut | None = None
    error: Problem | None = None


class ResultsOut(BaseModel):
    results: list[ResultOut]


def drafts_out(drafts: Sequence[Draft]) -> list[dict[str, Any]]:
    prefetch_related_objects(drafts, WITH_SIGNERS)
    return [
        _form(draft, [Signed.by(s.signer, s.role, s.at) for s in draft.signatures.all()])
        | {"send_by": moment_out(draft.send_by), "instruction": draft.instruction_id}
        for draft in drafts
    ]


def instructions_out(
    instructions: Sequence[Instruction], *, just_checked: bool = False
) -> list[dict[str, Any]]:
    if not just_checked:
        note_changes(instructions, clock.now())
    prefetch_related_objects(
        [i for i in instructions if not i.is_unhindered()], "hold", "revocation"
    )
    load_signed(instructions)
    return [_form(each, each.signed or ()) | _progress(each) for each in instructions]


def result_out(outcome: Outcome[Instruction], pk: int | None = None) -> dict[str, Any]:
    if isinstance(outcome.result, Refusal):
        return {"id": pk, "error": Problem.of(outcome.result)}
    instruction = outcome.result
    return {"id": instruction.pk, "state": instruction.state, "rejection": _rejection(instruction)}


def _form(form: Draft | Instruction, signed: Iterable[Signed]) -> dict[str, Any]:
    return form.content.as_json() | {
        "id": form.pk,
        "state": form.state,
        "replaces": form.replaces_id,
        "attachments": form.attachments,
        "digest": form.digest,
        "signatures": [
            {"role": each.role, "user": each.username, "at": moment_out(each.at)} for each in signed
        ],
    }


def _progress(instruction: Instruction) -> dict[str, Any]:
    hold, revocation = instruction.hold, instruction.revocation
    return {
        "channel": instruction.channel,
        "received_at": moment_out(instruction.received_at),
        "counted_at": moment_out(instruction.counted_at),
        "execute_by": moment_out(instruction.execute_by),
        "timing": instruction.deadline.as_json(instruction.counted_at),
        "findings": instruction.shown_findings,
        "hold": hold and {"reason": hold.reason, "waits_for": hold.waits_for},
        "revocation": revocation and {"reason": revocation.reason},
        "rejection": _rejection(instruction),
        "responsible": instruction.responsible or None,
        "verified_by": instruction.verified_by_id and username_of(instruction.verified_by_id),
        "executed_by": instruction.executed_by_id and username_of(instruction.executed_by_id),
        "closed_at": moment_out(instruction.closed_at),
    }


def _rejection(instruction: Instruction) -> dict[str, str] | None:
    if instruction.state != State.REJECTED:
        return None
    return {"ground": instruction.ground, "note": instruction.note}
