"""When an instruction would have had its cash, had each credit been booked as it came."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache

from django.db.models import Q, Sum

from custody.cash.models import Credit
from custody.funds.models import Fund
from instructions.funding import gives_way
from instructions.models import Instruction
from instructions.models.choices import CANCELLED
from rulebook.funding import Inflow, Stay, replay


class Hindsight:
    """Replays a value date once, and then answers for all of its instructions."""

    def __init__(self, fund: Fund, *, with_pending: bool = False) -> None:
        self.fund, self.with_pending = fund, with_pending
        self._replayed = cache(self._replay)

    def cash_from(self, instruction: Instruction) -> datetime | None:
        """None if it never waited for cash, or would still have been short at the close."""
        if instruction.short_since is None:
            return None
        day = self._replayed(instruction.currency, instruction.pay_on, instruction.close)
        return day.get(instruction.pk)

    def _replay(self, currency: str, day: date, close: datetime) -> dict[int, datetime]:
        start, account = self.fund.terms.moment(day), self.fund.accounts.get(currency=currency)
        counted = Q(state=Credit.State.CONFIRMED, decided_at__gte=start)
        if self.with_pending:
            counted |= Q(state=Credit.State.PENDING)
        credits = account.credits.filter(counted, reached_bank_at__lte=close)
        inflows = [Inflow(max(each.reached_bank_at, start), each.amount) for each in credits]
        if not inflows:
            return {}
        booked_since = account.entries.filter(at__gte=start).aggregate(
            total=Sum("amount", default=Decimal(0))
        )
        claimants = list(
            self.fund.instructions.filter(
                Q(closed_at=None) | Q(closed_at__gte=start),
                currency=currency,
                pay_on__lte=day,
                sent_at__lte=close,
            ).order_by("pk")
        )
        stays = [_stay(each, day, start, close) for each in claimants]
        funded = replay(account.balance - booked_since["total"], inflows, stays)
        return {claimants[index].pk: since for index, since in funded.items()}


def _stay(instruction: Instruction, day: date, start: datetime, close: datetime) -> Stay:
    came = max(instruction.sent_at, start)
    if instruction.funded_at and instruction.funded_at < start:
        came = instruction.funded_at
    ended = (
        instruction.closed_at if instruction.closed_at and instruction.closed_at <= close else None
    )
    yields = gives_way(instruction) and instruction.pay_on == day
    return Stay(
        instruction.amount,
        came,
        left=ended if instruction.state in CANCELLED else None,
        gives_way_until=(ended or close) if yields else None,
    )
