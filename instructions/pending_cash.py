"""Which short instructions the credits that await confirmation would fund."""

from datetime import datetime
from functools import cache, partial

from custody.cash.models import Credit
from custody.funds.models import Fund
from instructions.desk import Desk
from instructions.funding import share_out
from instructions.hindsight import Hindsight
from instructions.models import Instruction


class PendingCash:
    """Shares the credits out once, in order of receipt, as confirming them would."""

    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self._hindsight = Hindsight(desk, with_pending=True)
        self._credits = cache(partial(_pending_credits, desk.fund))
        self._shared: dict[tuple[str, datetime], dict[int, datetime]] = {}

    def would_fund(self, instruction: Instruction) -> datetime | None:
        """When the last credit that it needs reached the bank. Cash after its close is no help."""
        day = (instruction.currency, instruction.close)
        if day not in self._shared:
            self._shared[day] = self._share(*day)
        return self._shared[day].get(instruction.pk)

    def is_awaited_by(self, instruction: Instruction) -> bool:
        """Even if a later instruction has since taken the rest of the cash that it needs."""
        return bool(
            self._credits(instruction.currency, instruction.close)
            and (self.would_fund(instruction) or self._hindsight.cash_from(instruction))
        )

    def _share(self, currency: str, close: datetime) -> dict[int, datetime]:
        desk = self.desk
        in_currency = [each for each in desk.open if each.currency == currency]
        claimants = [each for each in in_currency if each.is_short or each.is_funded()]
        cash = desk.available[currency] + sum(i.amount for i in claimants if i.is_funded())
        since: dict[int, datetime] = {}
        for credit in self._credits(currency, close):
            cash += credit.amount
            shares = share_out(cash, claimants, desk.fund.terms.day_of(close))
            funded = (each.pk for each, share in zip(claimants, shares, strict=True) if share)
            since = {pk: since.get(pk, credit.reached_bank_at) for pk in funded}
        return since


def _pending_credits(fund: Fund, currency: str, close: datetime) -> list[Credit]:
    pending = Credit.objects.filter(state=Credit.State.PENDING, amount__gt=0)
    its = pending.filter(account__fund=fund, account__currency=currency)
    return list(its.filter(reached_bank_at__lte=close).order_by("reached_bank_at"))
