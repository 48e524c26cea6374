"""A bank statement, whichever format it came in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from interchange.tables import Unreadable
from rulebook.messages import say


@dataclass(frozen=True, slots=True)
class Line:
    booked_on: date
    amount: Decimal  # Negative is money out.
    references: tuple[str, ...]  # The payer's own: end-to-end id, instruction id and the like.
    bank_reference: str
    counterparty_name: str
    counterparty_account: str
    narrative: str
    booked_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Statement:
    account: str
    currency: str
    opening: Decimal | None
    closing: Decimal | None
    closed_on: date | None
    lines: tuple[Line, ...]

    @property
    def discrepancy(self) -> Decimal:
        """The change in balance that the lines leave unexplained. Zero if a balance is absent."""
        if self.opening is None or self.closing is None:
            return Decimal(0)
        return self.closing - self.opening - sum(line.amount for line in self.lines)


def mixes_currencies(account: str, currencies: Sequence[str]) -> Unreadable:
    message = say(
        "The statement of %(account)s mixes currencies: %(currencies)s.",
        account=account,
        currencies=currencies,
    )
    return Unreadable(message)
