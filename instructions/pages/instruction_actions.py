from collections.abc import Callable, Iterable, Sequence

from django import forms
from django.utils.translation import gettext_lazy as _

from authorizations.authority import authority_of
from custody import clock
from custody.parties.models import Side
from custody.refusals import Outcome, only
from custody.web.actions import Action
from instructions import conditions
from instructions.conditions import passes
from instructions.models import Channel, Ground, Instruction, State
from instructions.models.findings import StoredFinding, to_shown
from instructions.operations import credits, pausing, processing
from instructions.timetable import at_managers_risk


def acceptance_field(warnings: Iterable[StoredFinding]) -> forms.MultipleChoiceField:
    """One box for each code of warning, labelled with all that the findings say."""
    said: dict[str, str] = {}
    for warning in warnings:
        said[warning["code"]] = f"{said.get(warning['code'], '')} {to_shown(warning)['message']}"
    return forms.MultipleChoiceField(
        label=_("I accept these warnings"),
        choices=list(said.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class InstructionAction(Action[Instruction]):
    def run(self, operation: Callable[..., Sequence[Outcome[Instruction]]], **more: object) -> None:
        after = only(operation(self.target.fund, [self.target.pk], by=self.user, **more))
        if after.ground == Ground.EXPIRED:
            self.done = _("Done. Its value date had closed, so it has expired.")


class Resuming(InstructionAction):
    """Ends a pause, which may be all that has kept it open."""

    def prepare(self) -> None:
        sent = self.target
        only_pause = not (sent.hold_id and sent.revocation_id)
        past_saving = at_managers_risk(sent) and clock.now() > sent.close
        if only_pause and past_saving and not sent.terms.execution.carry_over:
            self.explanation = _(
                "It is late or short of cash, and past its close: this lets it expire."
            )


class Proceeding(InstructionAction):
    tone, sensitive = "primary", True

    def prepare(self) -> None:
        if self.target.unaccepted:
            self.fields["accept"] = field = acceptance_field(self.target.unaccepted)
            field.widget.attrs["required"] = True  # Each box, so the browser asks before sending.

    @property
    def accepted(self) -> processing.Accepted:
        return {self.target.pk: self.cleaned_data.get("accept", ())}


class Verify(Proceeding):
    name, title, done = "verify", _("Verify"), _("Verified. A second operator now executes it.")

    def prepare(self) -> None:
        super().prepare()
        if self.target.channel == Channel.PAPER:
            self.fields["call"] = forms.CharField(label=_("Call-back: who was called"))

    def offered(self) -> bool:
        return passes(conditions.to_verify, self.target, self.user)

    def perform(self) -> None:
        self.run(processing.verify, accept=self.accepted, call=self.cleaned_data.get("call", ""))


class Execute(Proceeding):
    name, title, done = "execute", _("Execute"), _("Executed. The fund's account has been debited.")

    def offered(self) -> bool:
        return passes(conditions.to_execute, self.target, self.user, clock.now())

    def perform(self) -> None:
        self.run(processing.execute, accept=self.accepted)


class Reject(InstructionAction):
    name = "reject"
    title = _("Reject")
    done = _("Rejected. The manager has been told.")
    tone = "danger"
    ground = forms.ChoiceField(label=_("Ground"))
    note = forms.CharField(label=_("Note to the manager"))

    def prepare(self) -> None:
        grounds: list[Ground] = conditions.true_grounds(self.target, clock.now())
        self.offer("ground", [("", "—"), *((ground, ground.label) for ground in grounds)])

    def offered(self) -> bool:
        return passes(conditions.to_reject, self.target, self.user)

    def perform(self) -> None:
        self.run(
            processing.reject, ground=self.cleaned_data["ground"], note=self.cleaned_data["note"]
        )


class PutOnHold(InstructionAction):
    name, title, done = "hold", _("Hold"), _("On hold. The manager has been told.")
    reason = forms.CharField(label=_("Reason"))
    waits_for = forms.ChoiceField(
        label=_("Waits for"), choices=Side.choices, initial=Side.CUSTODIAN
    )

    def offered(self) -> bool:
        return passes(conditions.to_hold, self.target, self.user)

    def perform(self) -> None:
        data = self.cleaned_data
        self.run(pausing.hold, reason=data["reason"], waits_for=Side(data["waits_for"]))


class Release(Resuming):
    name, title, done, tone = "release", _("Release the hold"), _("Released."), "primary"

    def offered(self) -> bool:
        return passes(conditions.to_release, self.target, self.user)

    def perform(self) -> None:
        self.run(pausing.release)


class RecordCall(InstructionAction):
    name, title, done = "call", _("Record a call"), _("The call is on record.")
    call = forms.CharField(label=_("Call-back: who was called"))

    def offered(self) -> bool:
        return passes(conditions.to_record_call, self.target, self.user)

    def perform(self) -> None:
        self.run(processing.record_call, call=self.cleaned_data["call"])


class RequestRevocation(InstructionAction):
    name, title, tone = "revoke", _("Ask to revoke"), "danger"
    done = _("Asked. It cannot be executed until the custodian answers.")
    reason = forms.CharField(label=_("Reason"))

    def offered(self) -> bool:
        if not self.user.on_manager_side:
            return False
        authority = authority_of(self.target.fund, clock.now())
        return passes(conditions.to_request_revocation, self.target, self.user, authority)

    def perform(self) -> None:
        self.run(pausing.request_revocation, reason=self.cleaned_data["reason"])


class Answer(InstructionAction):
    sensitive = True

    def offered(self) -> bool:
        return passes(conditions.to_answer_revocation, self.target, self.user)


class ConfirmRevocation(Answer):
    name, title, done = "confirm-revocation", _("Confirm the revocation"), _("Revoked.")
    tone = "primary"

    def perform(self) -> None:
        self.run(pausing.confirm_revocation)


class DeclineRevocation(Resuming, Answer):
    name, title, done = "decline-revocation", _("Decline the revocation"), _("Declined.")
    tone = "danger"
    reason = forms.CharField(label=_("Reason"))

    def perform(self) -> None:
        self.run(pausing.decline_revocation, reason=self.cleaned_data["reason"])


class BookReturn(InstructionAction):
    name, title = "return", _("Book a returned payment")
    done = _("Entered. A second operator must confirm it.")
    amount = forms.CharField(label=_("Amount"))
    reference = forms.CharField(label=_("Bank's reference"))
    note = forms.CharField(label=_("Reason"), required=False)

    def prepare(self) -> None:
        self.initial["amount"] = self.target.content.amount

    def offered(self) -> bool:
        return self.target.state == State.EXECUTED and self.target.fund.operated_by(self.user)

    def perform(self) -> str:
        paid, data = self.target, self.cleaned_data
        outcome = credits.enter_credit(
            paid.fund,
            currency=paid.currency,
            amount=data["amount"],
            reference=data["reference"],
            note=data["note"],
            returns=paid.pk,
            by=self.user,
        )
        return outcome.unwrap().get_absolute_url()


ACTIONS = (
    Verify,
    Execute,
    ConfirmRevocation,
    Release,
    DeclineRevocation,
    PutOnHold,
    RecordCall,
    Reject,
    RequestRevocation,
    BookReturn,
)
