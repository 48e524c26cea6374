"""Which instructions get cash when there is not enough for all, and when that cash came."""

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
