from datetime import datetime
from decimal import Decimal

from django.db import models
from django.urls import reverse

from custody.database import money_field, never_deleted
from custody.funds.models import Fund
from custody.parties.models import User, optional_user
from custody.proposals import Proposal
from instructions.models import Instruction
from rulebook.figures import ListKind
from rulebook.messages import Message, say
from rulebook.terms.purposes import fee_label


class Reviewed(Proposal):
    """Something about one fund that counts only once a custodian's operator has confirmed it."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="%(class)ss")

    class Meta(Proposal.Meta):
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse("reviewed", args=[self._meta.model_name, self.pk])

    @property
    def title(self) -> Message:
        raise NotImplementedError


class ListVersion(Reviewed):
    """A whole list. The last one sent, of those that have begun, is in force."""

    kind = models.CharField(max_length=30)
    entries = models.JSONField()
    effective_at = models.DateTimeField(null=True)  # As stated, if later than the confirmation.
    active_from = models.DateTimeField(null=True)
    short_notice = models.BooleanField(default=False)

    @property
    def title(self) -> Message:
        return ListKind(self.kind).label


class Consent(Reviewed):
    """The custodian's prior consent to payments to a related party."""

    party = models.CharField(max_length=140)
    currency = models.CharField(max_length=3)
    up_to = money_field()  # For one instruction.
    through = models.DateField()
    reason = models.CharField(max_length=500)

    @property
    def title(self) -> Message:
        return say("Consent to pay a related party")


class AgreedFee(Reviewed):
    """A month's figure that both sides agree, where the terms then need no instruction."""

    fee = models.CharField(max_length=16)
    share_class = models.CharField(max_length=8, blank=True)
    month = models.CharField(max_length=7)
    amount = money_field()

    @property
    def title(self) -> Message:
        return say(
            "%(fee)s for %(month)s", fee=fee_label(self.fee, self.share_class), month=self.month
        )


def _per_unit() -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=12, decimal_places=4)


class DividendPlan(Reviewed):
    reference = models.CharField(max_length=64)
    share_class = models.CharField(max_length=8, blank=True)
    currency = models.CharField(max_length=3)
    base_date = models.DateField()
    pay_date = models.DateField()
    unit_value = _per_unit()
    units = money_field()
    distributable = _per_unit()
    per_unit = _per_unit()
    total = money_field()  # The cash to pay, which leaves out what is reinvested.

    @property
    def title(self) -> Message:
        return say("Dividend plan %(reference)s", reference=self.reference)


class DailyFigures(models.Model):
    """One day's net assets by share class, or the registrar's figures by leg.

    A later file replaces the day, and the journal keeps what it was.
    """

    class Kind(models.TextChoices):
        NET_ASSETS = "net_assets"
        REGISTRAR = "registrar"

    fund = models.ForeignKey(Fund, models.PROTECT, db_index=False, related_name="daily_figures")
    kind = models.CharField(max_length=10, choices=Kind)
    day = models.DateField()
    amounts = models.JSONField()
    given_by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    given_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fund", "kind", "day"], name="one_row_a_day")
        ]
        indexes = [models.Index(fields=["kind", "day"], name="figures_by_day")]
        triggers = never_deleted()


class Correction(models.Model):
    """The custodian's written notice of a breach, with a date by which to correct it."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="corrections")
    instruction = models.ForeignKey(
        Instruction, models.PROTECT, null=True, related_name="correction_notices"
    )
    breach = models.TextField()
    clause = models.CharField(max_length=40, blank=True)
    major = models.BooleanField()
    raised_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    raised_at = models.DateTimeField()
    reply_due = models.DateTimeField()
    correct_by = models.DateTimeField()

    reply = models.TextField(blank=True)
    replied_by = optional_user()
    replied_at = models.DateTimeField(null=True)
    closing_note = models.TextField(blank=True)
    corrected_by = optional_user()
    corrected_at = models.DateTimeField(null=True)
    report_note = models.TextField(blank=True)
    reported_by = optional_user()
    reported_at = models.DateTimeField(null=True)

    class Meta:
        triggers = never_deleted()

    def get_absolute_url(self) -> str:
        return reverse("correction", args=[self.pk])

    @property
    def subject(self) -> str:
        return f"correction:{self.pk}"

    @property
    def title(self) -> Message:
        return say("Correction notice %(number)s", number=self.pk)

    def must_be_reported(self, now: datetime) -> bool:
        return self.major or (self.corrected_at or now) > self.correct_by
