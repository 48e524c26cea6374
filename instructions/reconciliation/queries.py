from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Max, Min, Q, QuerySet, Sum
from django.db.models.functions import Coalesce, TruncDate

from authorizations.scope import visible_funds
from custody.cash.models import CashAccount, CashEntry, Credit
from custody.parties.models import User
from instructions.reconciliation.models import BankLine

_MATCHED = Q(entry__isnull=False) | Q(credit__state=Credit.State.CONFIRMED)


def visible_accounts(user: User) -> QuerySet[CashAccount]:
    return CashAccount.objects.filter(fund__in=visible_funds(user)).select_related("fund")


def dated_entries(account: CashAccount) -> QuerySet[CashEntry]:
    """Each with the day on which the bank should show it."""
    return account.entries.annotate(day=TruncDate(Coalesce("credit__reached_bank_at", "at")))


def only_at_bank(account: CashAccount) -> QuerySet[BankLine]:
    matched = account.bank_lines.filter(_MATCHED)
    return account.bank_lines.exclude(pk__in=matched).order_by("day", "pk")


def unmatched_entries(account: CashAccount) -> QuerySet[CashEntry]:
    return (
        dated_entries(account).filter(bank_line=None, credit__bank_lines=None).order_by("at", "pk")
    )


@dataclass(frozen=True)
class Standing:
    """An account against all its statements so far."""

    account: CashAccount
    first_day: date
    last_day: date

    @classmethod
    def of(cls, account: CashAccount) -> "Standing | None":
        span = account.statements.aggregate(first=Min("first_day"), last=Max("last_day"))
        return cls(account, span["first"], span["last"]) if span["first"] else None

    @property
    def matched(self) -> QuerySet[BankLine]:
        return self.account.bank_lines.filter(_MATCHED).select_related("entry", "credit")

    @property
    def only_at_bank(self) -> QuerySet[BankLine]:
        return only_at_bank(self.account).select_related("credit")

    @property
    def only_in_book(self) -> QuerySet[CashEntry]:
        return unmatched_entries(self.account).filter(Q(day__range=(self.first_day, self.last_day)))

    @cached_property
    def bank_closing(self) -> Decimal | None:
        """None where the latest statement gives no balance."""
        with_balance = self.account.statements.filter(closing__isnull=False)
        latest = with_balance.filter(last_day=self.last_day).last()
        return latest.closing if latest else None

    @cached_property
    def book_closing(self) -> Decimal:
        until = dated_entries(self.account).filter(Q(day__lte=self.last_day))
        return Decimal(until.aggregate(total=Sum("amount", default=0))["total"])

    @property
    def difference(self) -> Decimal | None:
        return None if self.bank_closing is None else self.bank_closing - self.book_closing

    @cached_property
    def unexplained(self) -> Decimal | None:
        """What the unmatched lines and entries do not account for."""
        if self.difference is None:
            return None
        at_bank, in_book = (
            rows.aggregate(total=Sum("amount", default=0))["total"]
            for rows in (self.only_at_bank, self.only_in_book)
        )
        return Decimal(self.difference - at_bank + in_book)
