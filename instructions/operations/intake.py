"""From what was typed to a sound form, under the fund's lock. Drafts and instructions share it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Generic, TypeVar

from django.db.models import QuerySet

from custody.cash.models import account_of
from custody.documents.uploads import Upload, cite
from custody.funds.models import Fund
from custody.prepared import prepared
from custody.refusals import Conflict, Malformed
from custody.rows import new
from instructions.models import Draft, DraftState, Instruction, PaymentForm
from rulebook.banks import bare_account
from rulebook.cutoffs import Schedule
from rulebook.messages import say
from rulebook.reading import Reading, read_fields, read_schedule

Form = TypeVar("Form", bound=PaymentForm)
_STANDING = (DraftState.SIGNING, DraftState.SENT)


@dataclass(frozen=True)
class Submission:
    typed: Mapping[str, str | None]
    uploads: Sequence[Upload] = field(default_factory=tuple)
    replaces: int | None = None

    @property
    def fund_code(self) -> str:
        return self.typed.get("fund") or ""


class Intake(Generic[Form]):
    """Reads a batch in turn, so that a reference used twice within it is noticed too."""

    def __init__(self, fund: Fund, model: type[Form], submissions: Sequence[Submission]) -> None:
        self.fund, self.model, self.submissions = fund, model, submissions
        self.readings = [read_fields({**each.typed, "fund": fund.code}) for each in submissions]
        replaced = {each.replaces for each in submissions if each.replaces}
        self.originals = fund.instructions.in_bulk(replaced) if replaced else {}

        references = {reading.values.get("reference", "") for reading in self.readings}
        self.by_reference: dict[str, PaymentForm] = {}
        if used := _used(fund.pk, references):
            self._load([reference for (reference,) in used])

    def _load(self, references: Collection[str]) -> None:
        drafts = self.fund.drafts.filter(reference__in=references, state__in=_STANDING)
        instructions = self.fund.instructions.filter(reference__in=references)
        # A sent draft and its instruction share a reference. A repeat is of the caller's own sort.
        other, own = (instructions, drafts) if self.model is Draft else (drafts, instructions)
        self.by_reference |= {form.reference: form for form in other}
        self.by_reference |= {form.reference: form for form in own}

    def read(self, place: int, received_at: datetime) -> tuple[Form, Schedule | None]:
        """A new form with its schedule, or the stored form that it repeats with none."""
        reading = self.readings[place]
        form = self._form(reading, self.submissions[place])
        # Before the date is judged: a retry on a later day is still a repeat.
        if form and (earlier := self.by_reference.get(form.reference)):
            if isinstance(earlier, self.model) and earlier.says_the_same_as(form):
                return earlier, None
            raise Conflict("reference_conflict", say("This fund has already used this reference."))
        schedule = read_schedule(reading, self.fund.terms, self.fund.calendar, received_at)
        if form is None or schedule is None:
            raise Malformed(*reading.errors)
        self.by_reference[form.reference] = form
        return form, schedule

    def _form(self, reading: Reading, submission: Submission) -> Form | None:
        self._check_accounts(reading)
        attachments = cite("attachments", submission.uploads)
        if submission.replaces is not None and submission.replaces not in self.originals:
            message = say("This fund has no such instruction.")
            reading.fail("replaces", "unknown_instruction", message)
        if reading.errors:
            return None
        said = {name: value for name, value in reading.values.items() if name != "fund"}
        form = new(self.model, **said, attachments=attachments)
        form.fund = self.fund
        if submission.replaces:
            form.replaces = self.originals[submission.replaces]
        form.digest = form.work_out_digest()
        return form

    def _check_accounts(self, reading: Reading) -> None:
        values = reading.values
        if "currency" not in values:
            return
        try:
            _, own = account_of(self.fund.pk, values["currency"])
        except LookupError:
            own = None
        if own is None:
            message = say("The fund has no account in %(currency)s.", currency=values["currency"])
            reading.fail("currency", "no_account", message)
        elif values.get("payer_account", "") not in ("", own):
            message = say("This is not the fund's account in this currency.")
            reading.fail("payer_account", "wrong_payer_account", message)
        elif bare_account(values.get("payee_account", "")) == bare_account(own):
            message = say("The payee's account is the account that would pay.")
            reading.fail("payee_account", "pays_itself", message)
        values["payer_account"] = own


@prepared
def _used(fund: int, references: Collection[str]) -> QuerySet[Draft, tuple[str]]:
    drafts = Draft.objects.filter(fund=fund, reference__any=references, state__in=_STANDING)
    instructions = Instruction.objects.filter(fund=fund, reference__any=references)
    return drafts.values_list("reference").union(instructions.values_list("reference"), all=True)
