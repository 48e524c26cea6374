"""The story of a draft or an instruction, told from the journal."""

from dataclasses import dataclass
from datetime import datetime

from custody.journal.models import Entry
from custody.parties.models import User
from instructions.models import Draft, Ground, Instruction, Responsible
from instructions.models.findings import name_of_warning
from rulebook.authority import SigningRole
from rulebook.messages import say

_TITLES = {
    "draft.signed": say("Signed"),
    "draft.withdrawn": say("Withdrawn"),
    "draft.sent_back": say("Sent back"),
    "instruction.received": say("Received by the custodian"),
    "instruction.short_of_cash": say("Short of cash"),
    "instruction.funded": say("Cash set aside"),
    "instruction.retimed": say("Timed from when its cash came"),
    "instruction.rescheduled": say("Deadlines moved with the calendar"),
    "instruction.called": say("Call recorded"),
    "instruction.verified": say("Verified"),
    "instruction.executed": say("Executed"),
    "instruction.returned": say("Returned by the payee's bank"),
    "instruction.rejected": say("Rejected"),
    "instruction.held": say("Put on hold"),
    "instruction.released": say("Hold released"),
    "instruction.revocation_requested": say("Revocation requested"),
    "instruction.revocation_declined": say("Revocation declined"),
    "instruction.revoked": say("Revoked"),
    "instruction.overdue": say("Overdue"),
    "instruction.reconsidered": say("Responsibility corrected"),
    "instruction.escalated": say("Escalated"),
    "instruction.escalation_ended": say("No longer awaits a credit"),
    "instruction.carried_over": say("Carried over"),
    "refused": say("An attempt was refused"),
}
_REFUSALS = {
    "already_executed": say("Already executed"),
    "call_required": say("No call-back"),
    "digest_mismatch": say("Not what was signed"),
    "ground_not_true": say("The ground was not true"),
    "no_revocation": say("No revocation was requested"),
    "not_due": say("Not yet due"),
    "not_on_hold": say("Not on hold"),
    "not_permitted": say("Not permitted"),
    "on_hold": say("On hold"),
    "past_value_date": say("The value date has passed"),
    "reference_conflict": say("The reference is taken"),
    "revocation_pending": say("Revocation requested"),
    "same_person": say("It needs a second person"),
    "unaccepted_findings": say("A warning was not accepted."),
    "wrong_state": say("Not possible in its state"),
}
_PLAIN_DETAILS = ("reason", "note", "call", "day")


@dataclass(frozen=True)
class Moment:
    at: datetime
    actor: User | None
    title: object
    remarks: list[object]
    refused: bool


def timeline_of(form: Draft | Instruction, viewer: User) -> list[Moment]:
    draft = form if isinstance(form, Draft) else Draft.objects.filter(instruction=form).first()
    subjects = {form.subject, (draft or form).subject}
    entries = Entry.objects.filter(subject__in=subjects).select_related("actor").order_by("number")
    if not viewer.on_manager_side:
        entries = entries.exclude(subject__startswith="draft:", action="refused")
    return [
        Moment(e.at, e.actor, _TITLES.get(e.action, e.action), _remarks(e), e.action == "refused")
        for e in entries
    ]


def title_of(action: str) -> object:
    return _TITLES.get(action, action)


def _remarks(entry: Entry) -> list[object]:
    details = entry.details
    remarks: list[object] = []
    if "role" in details:
        remarks.append(SigningRole(details["role"]).label)
    if "passkey" in details:
        remarks.append(say("With a passkey"))
    if "ground" in details:
        remarks.append(Ground(details["ground"]).label)
    if entry.action == "instruction.returned":
        remarks.append(f"{details['currency']} {details['amount']}")
    remarks += [details[name] for name in _PLAIN_DETAILS if details.get(name)]
    if code := details.get("code"):
        remarks.append(_REFUSALS.get(code) or name_of_warning(code))
    if details.get("accepted"):
        accepted = [name_of_warning(code) for code in details["accepted"]]
        remarks.append(say("Accepted: %(warnings)s", warnings=accepted))
    if details.get("responsible"):
        remarks.append(say("Responsible: %(side)s", side=Responsible(details["responsible"]).label))
    return remarks
