"""A fund's cash position (头寸): what it has, and what it must pay."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import compress

from custody.cash.models import CashAccount
from custody.funds.models import Fund
from instructions.funding import share_out
from instructions.models import OPEN, Instruction


@dataclass(frozen=True)
class Day:
    day: date
    count: int
    due: Decimal
    left: Decimal  # After this and every earlier day, if no cash comes in. Negative when short.


@dataclass(frozen=True)
class Position:
    account: CashAccount
    set_aside: Decimal
    short: Decimal  # The total of the instructions that are due and wait for cash.
    coming: list[Day]

    @property
    def available(self) -> Decimal:
        return self.account.balance - self.set_aside

    @property
    def shortfall(self) -> Decimal:
        """What must come in for everything that is due to be paid."""
        return max(self.short - self.available, Decimal(0))


def positions_of(funds: Collection[Fund], now: datetime) -> dict[int, list[Position]]:
    """By fund id. Cash is shared out afresh, so the day has started even if no sweep has run."""
    by_id = {fund.pk: fund for fund in funds}
    open_ones: defaultdict[tuple[int, str], list[Instruction]] = defaultdict(list)
    needed = ("fund", "currency", "amount", "kind", "pay_on", "funded_at", "terms_version")
    rows = Instruction.objects.filter(fund__in=by_id, state__in=OPEN).only(*needed)
    for each in rows.order_by("pk"):
        open_ones[each.fund_id, each.currency].append(each)
    positions: dict[int, list[Position]] = {pk: [] for pk in by_id}
    for account in CashAccount.objects.filter(fund__in=by_id):
        today = by_id[account.fund_id].terms.day_of(now)
        its_own = open_ones[account.fund_id, account.currency]
        positions[account.fund_id].append(_position(account, its_own, today))
    return positions


def _position(account: CashAccount, open_ones: list[Instruction], today: date) -> Position:
    due = [each for each in open_ones if each.pay_on <= today]
    amounts = [each.amount for each in due]
    set_aside = sum(compress(amounts, share_out(account.balance, due, today)), Decimal(0))

    later: defaultdict[date, list[Decimal]] = defaultdict(list)
    for each in open_ones:
        if each.pay_on > today:
            later[each.pay_on].append(each.amount)
    coming, left = [], account.balance - sum(amounts)
    for day, its_amounts in sorted(later.items()):
        total = sum(its_amounts, Decimal(0))
        left -= total
        coming.append(Day(day, len(its_amounts), total, left))
    return Position(account, set_aside, sum(amounts) - set_aside, coming)
