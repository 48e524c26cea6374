from collections.abc import Iterable
from functools import lru_cache

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy as _

from custody.database import append_only, frozen_when, money_field, never_deleted
from custody.funds.models import Fund
from custody.parties.models import User
from custody.prepared import prepared


class CashAccount(models.Model):
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="accounts", db_index=False)
    currency = models.CharField(max_length=3)
    number = models.CharField(max_length=34)
    name = models.CharField(max_length=140)
    bank = models.CharField(max_length=140)
    bank_code = models.CharField(max_length=12)
    balance = money_field(default=0)

    class Meta:
        ordering = ["currency"]
        constraints = [
            models.UniqueConstraint(fields=["fund", "currency"], name="one_account_per_currency"),
            models.CheckConstraint(name="balance_not_negative", condition=Q(balance__gte=0)),
        ]
        triggers = [
            *never_deleted(),
            pgtrigger.ReadOnly(name="identity_is_fixed", fields=["fund", "currency", "number"]),
            pgtrigger.Protect(
                name="opens_empty",
                operation=pgtrigger.Insert,
                condition=~pgtrigger.Q(new__balance=0),
            ),
            pgtrigger.Protect(
                name="only_entries_move_the_balance",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.balance <> NEW.balance AND pg_trigger_depth() = 0"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.fund.code} {self.currency} {self.number}"


def currencies_held(funds: Iterable[Fund]) -> set[str]:
    return set(CashAccount.objects.filter(fund__in=funds).values_list("currency", flat=True))


@lru_cache(maxsize=8192)
def account_of(fund_id: int, currency: str) -> tuple[int, str]:
    """Its id and number, which never change. `LookupError` until the account is opened."""
    return _identity(fund_id, currency)[0]


@prepared
def _identity(fund: int, currency: str) -> models.QuerySet[CashAccount, tuple[int, str]]:
    return CashAccount.objects.filter(fund=fund, currency=currency).values_list("pk", "number")


class Credit(models.Model):
    """Cash that came in or, below zero, a bank charge. It counts once a second operator agrees."""

    class State(models.TextChoices):
        PENDING = "pending", _("Awaiting confirmation")
        CONFIRMED = "confirmed", _("Confirmed")
        CANCELLED = "cancelled", _("Cancelled")

    account = models.ForeignKey(CashAccount, models.PROTECT, related_name="credits")
    amount = money_field()
    reference = models.CharField(max_length=64)
    note = models.CharField(max_length=500, blank=True)
    reached_bank_at = models.DateTimeField()
    returned_instruction_id = models.BigIntegerField(null=True, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField()
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["account", "reference"],
                condition=~Q(state="cancelled"),
                name="credit_booked_once",
            ),
            models.CheckConstraint(name="credit_is_not_nothing", condition=~Q(amount=0)),
            models.CheckConstraint(
                name="credit_takes_two_people",
                condition=~Q(state="confirmed")
                | (Q(decided_by__isnull=False) & ~Q(decided_by=F("entered_by"))),
            ),
        ]
        triggers = [
            *never_deleted(),
            pgtrigger.ReadOnly(
                name="credit_is_fixed", exclude=["state", "decided_by", "decided_at"]
            ),
            frozen_when("decision_is_final", decided_at__isnull=False),
        ]

    def get_absolute_url(self) -> str:
        return reverse("credit", args=[self.pk])

    @property
    def subject(self) -> str:
        return f"credit:{self.pk}"


class CashEntry(models.Model):
    """A line of the cash book. Inserting it is the only way to move a balance."""

    account = models.ForeignKey(CashAccount, models.PROTECT, related_name="entries", db_index=False)
    amount = money_field()  # Negative for a payment.
    at = models.DateTimeField()
    reference = models.CharField(max_length=64)
    instruction_id = models.BigIntegerField(null=True, unique=True)
    credit = models.OneToOneField(Credit, models.PROTECT, null=True, related_name="entry")

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="entry_has_one_cause",
                condition=Q(amount__lt=0, instruction_id__isnull=False, credit=None)
                | Q(instruction_id=None, credit__isnull=False),
            )
        ]
        indexes = [models.Index(fields=["account", "at"], name="cash_book_in_order")]
        triggers = [
            *append_only(),
            pgtrigger.Trigger(
                name="entries_move_the_balance",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                level=pgtrigger.Statement,
                referencing=pgtrigger.Referencing(new="booked"),  # type: ignore[no-untyped-call]
                func="""
                    UPDATE cash_cashaccount account SET balance = balance + moved.total
                    FROM (SELECT account_id, sum(amount) total FROM booked GROUP BY 1) moved
                    WHERE account.id = moved.account_id;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reference} ({localtime(self.at):%Y-%m-%d %H:%M})"
