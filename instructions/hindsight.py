"""When an instruction would have had its cash, had each credit been booked as it came."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, Sum

from custody.cash.models import Credit
from instructions.desk import Desk
from instructions.funding import gives_way
from instructions.models import Ground, Instruction, State
from rulebook.funding import Inflow, Stay, replay


class Hindsight:
    """Replays a value date once, and then answers for all of its instructions."""

    def __init__(self, desk: Desk, *, with_pending: bool = False) -> None:
        self.desk, self.with_pending = desk, with_pending
        self._replayed: dict[tuple[str, date, datetime], dict[int, datetime]] = {}

    def cash_from(self, instruction: Instruction) -> datetime | None:
        """None if it never waited for cash, or would still have been short at the close."""
        if instruction.short_since is None:
            return None
        day = (instruction.currency, instruction.pay_on, instruction.close)
        if day not in self._replayed:
            self._replayed[day] = self._replay(*day)
        return self._replayed[day].get(instruction.pk)

    def _replay(self, currency: str, day: date, close: datetime) -> dict[int, datetime]:
        fund = self.desk.fund
        start, account = fund.terms.moment(day), fund.accounts.get(currency=currency)
        counted = Q(state=Credit.State.CONFIRMED, decided_at__gte=start)
        if self.with_pending:
            counted |= Q(state=Credit.State.PENDING)
        credits = account.credits.filter(counted, reached_bank_at__lte=close)
        inflows = [Inflow(max(each.reached_bank_at, start), each.amount) for each in credits]
        if not inflows:
            return {}
        booked = account.entries.filter(at__gte=start).aggregate(sum=Sum("amount", default=0))
        opening: Decimal = account.balance - booked["sum"]

        claimants = self._claimants(currency, day, start, close)
        stays = [_stay(each, day, start, close) for each in claimants]
        return {
            # One that is funded as it comes was never short, and counts from its receipt.
            claimants[n].pk: claimants[n].received_at if since == stays[n].came else since
            for n, since in replay(opening, inflows, stays).items()
        }

    def _claimants(
        self, currency: str, day: date, start: datetime, close: datetime
    ) -> list[Instruction]:
        stored = self.desk.fund.instructions.filter(
            Q(closed_at=None) | Q(closed_at__gte=start),
            currency=currency,
            pay_on__lte=day,
            sent_at__lte=close,
        )
        current = (self.desk.by_id.get(each.pk, each) for each in stored.order_by("pk"))
        return [i for i in current if i.pay_on == day or (i.pay_on < day and not _lapsed(i))]


def _lapsed(instruction: Instruction) -> bool:
    """Such a one was over at its own close, however late the workers came to it."""
    return instruction.ground == Ground.EXPIRED and not instruction.escalated_for


def _stay(instruction: Instruction, day: date, start: datetime, close: datetime) -> Stay:
    came = max(instruction.sent_at, start)
    if instruction.funded_at and instruction.funded_at < start:
        came = instruction.funded_at
    closed_at, executed = instruction.closed_at, instruction.state == State.EXECUTED
    ended = closed_at if closed_at and closed_at <= close else None
    return Stay(
        instruction.amount,
        came,
        left=None if executed else ended,
        paid=ended if executed else None,
        gives_way=gives_way(instruction) and instruction.pay_on == day,
    )
