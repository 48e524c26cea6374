"""Which instructions get cash when there is not enough for all, and when that cash came."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple


class Claim(NamedTuple):
    amount: Decimal
    funded: bool
    gives_way: bool = False


class Inflow(NamedTuple):
    at: datetime
    amount: Decimal


class Stay(NamedTuple):
    """A claim through time. One that was paid never leaves, since its cash never comes back."""

    amount: Decimal
    came: datetime
    left: datetime | None = None
    paid: datetime | None = None
    gives_way: bool = False

    def is_paid(self, at: datetime) -> bool:
        return self.paid is not None and self.paid <= at


def allocate(cash: Decimal, claims: Sequence[Claim]) -> list[bool]:
    """Whether each claim, given in order of receipt, is funded out of `cash`.

    Cash already set aside stays so, unless its claim gives way. One that does not fit holds up
    no smaller one behind it.
    """
    funded = [False] * len(claims)
    in_turn = sorted(range(len(claims)), key=lambda n: (claims[n].gives_way, not claims[n].funded))
    for index in in_turn:
        if claims[index].amount <= cash:
            cash -= claims[index].amount
            funded[index] = True
    return funded


def when_enough(inflows: Iterable[Inflow], surplus: Decimal) -> datetime | None:
    """When the last inflow came that a claim could not have done without."""
    for inflow in sorted(inflows, reverse=True):
        if inflow.amount > surplus:
            return inflow.at
        surplus -= inflow.amount
    return None


def replay(cash: Decimal, inflows: Iterable[Inflow], stays: Sequence[Stay]) -> dict[int, datetime]:
    """Allocate at each moment in turn. For each stay that ends up funded, by index: since when."""
    flowed: defaultdict[datetime, Decimal] = defaultdict(Decimal)
    came: defaultdict[datetime | None, set[int]] = defaultdict(set)
    left: defaultdict[datetime | None, set[int]] = defaultdict(set)
    for inflow in inflows:
        flowed[inflow.at] += inflow.amount
    for index, stay in enumerate(stays):
        came[stay.came].add(index)
        left[stay.left].add(index)

    since: dict[int, datetime] = {}
    contested: set[int] = set()  # The rest keep their cash, so a long day is not quadratic.
    for at in sorted(filter(None, {*flowed, *came, *left})):
        cash += flowed[at] + sum(stays[n].amount for n in left[at] if since.pop(n, None))
        contested = (contested | came[at] | (since.keys() if cash < 0 else set())) - left[at]
        in_turn = sorted(n for n in contested if not (n in since and stays[n].is_paid(at)))
        cash += sum(stays[n].amount for n in in_turn if n in since)
        claims = [Claim(stays[n].amount, n in since, stays[n].gives_way) for n in in_turn]
        for index, claim, funded in zip(in_turn, claims, allocate(cash, claims), strict=True):
            if funded:
                cash -= claim.amount
                since.setdefault(index, at)
            else:
                since.pop(index, None)
        contested = {n for n in in_turn if n not in since or stays[n].gives_way}
    return since
