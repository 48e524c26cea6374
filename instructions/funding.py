"""Setting cash aside on the value date, in order of receipt."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from custody.cash.models import CashAccount, Credit
from custody.parties.models import Side
from custody.prepared import prepared
from instructions.desk import Desk
from instructions.models import OPEN, Instruction
from instructions.models.choices import CANCELLED
from rulebook.funding import Claim, Inflow, allocate, when_enough
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.problems import Finding, Level

_SHORT = say("There is not enough cash for it. It waits until there is.")


def set_cash_aside(desk: Desk, through: date | None = None, *, cash_came: bool = False) -> None:
    due: defaultdict[str, list[Instruction]] = defaultdict(list)
    for instruction in desk.open:
        if instruction.pay_on <= (through or desk.today) or instruction.is_funded():
            due[instruction.currency].append(instruction)
    if not cash_came and all(each.is_funded() for group in due.values() for each in group):
        return

    for account in _accounts(desk.fund.pk, leaving_out=desk.by_id):
        claimants = due[account.currency]
        cash = account.balance - account.set_aside  # type: ignore[attr-defined]
        newly_funded = False
        shares = share_out(cash, claimants, through or desk.today)
        for instruction, funded in zip(claimants, shares, strict=True):
            if funded and not instruction.is_funded():
                _fund(desk, instruction)
                newly_funded = True
            elif not funded and not instruction.is_short:
                _find_short(desk, instruction)
        desk.available[account.currency] = cash - sum(i.amount for i in claimants if i.is_funded())
        if newly_funded or cash_came:
            _date_the_cash(desk, account, claimants)


def share_out(cash: Decimal, claimants: Sequence[Instruction], day: date) -> list[bool]:
    """An IPO gives way only to the instructions of its own day."""
    claims = [Claim(i.amount, i.is_funded(), gives_way(i) and i.pay_on == day) for i in claimants]
    return allocate(cash, claims)


@prepared
def _accounts(fund: int, leaving_out: Collection[int]) -> QuerySet[CashAccount]:
    """Each with the cash that is set aside for other instructions than these."""
    funded = Instruction.objects.filter(
        fund=OuterRef("fund"),
        currency=OuterRef("currency"),
        state__in=OPEN,
        funded_at__isnull=False,
    ).exclude(pk__any=leaving_out)
    total = funded.values("fund").annotate(total=Sum("amount")).values("total")
    return CashAccount.objects.filter(fund=fund).annotate(
        set_aside=Coalesce(Subquery(total), Decimal(0))
    )


def gives_way(instruction: Instruction) -> bool:
    return instruction.kind == Kind.IPO and instruction.terms.funding.ipo_last is not None


def _fund(desk: Desk, instruction: Instruction) -> None:
    if instruction.is_short:
        instruction.drop_finding("short_of_cash")
        desk.record_automatic(instruction, "funded")
    instruction.funded_at = desk.now
    desk.touch(instruction)


def _find_short(desk: Desk, instruction: Instruction) -> None:
    rule = instruction.terms.funding.ipo_last if gives_way(instruction) else None
    instruction.funded_at = instruction.cash_came_at = None
    instruction.short_since = desk.now
    instruction.add_finding(
        Finding("short_of_cash", Level.INFO, _SHORT, rule.clause if rule else None)
    )
    desk.record_automatic(instruction, "short_of_cash")
    desk.tell([Side.MANAGER], instruction, "short_of_cash", _SHORT)


def _date_the_cash(desk: Desk, account: CashAccount, claimants: list[Instruction]) -> None:
    """Time those that were short from when their cash reached the bank, not from its booking.

    A credit confirmed later may have come sooner, so the answer can still move, but only back.
    """
    waited = [(i, i.short_since) for i in claimants if i.short_since and i.is_funded()]
    if not waited:
        return
    inflows = _inflows(desk, account, min(since for _, since in waited))
    surplus = desk.available[account.currency]
    for instruction, since in reversed(waited):
        known = instruction.cash_came_at
        came = when_enough([inflow for booked, inflow in inflows if booked >= since], surplus)
        if known is None or (came and came < known):
            _retime(desk, instruction, came or desk.now)
        surplus += instruction.amount


def _inflows(desk: Desk, account: CashAccount, since: datetime) -> list[tuple[datetime, Inflow]]:
    """Cash that came in or was freed, each with the time at which it was booked."""
    credits = account.credits.filter(state=Credit.State.CONFIRMED, decided_at__gte=since)
    freed = desk.fund.instructions.filter(
        state__in=CANCELLED, closed_at__gte=since, funded_at__isnull=False
    ).exclude(pk__in=desk.by_id)
    return [
        *((c.decided_at, Inflow(c.reached_bank_at, c.amount)) for c in credits if c.decided_at),
        *(
            (i.closed_at, Inflow(i.closed_at, i.amount))
            for i in (*freed, *desk.instructions)
            if i.closed_at and i.state in CANCELLED and i.is_funded()
            if i.currency == account.currency
        ),
    ]


def _retime(desk: Desk, instruction: Instruction, cash_came_at: datetime) -> None:
    times = instruction.schedule_on(instruction.pay_on)
    instruction.cash_came_at = cash_came_at
    instruction.execute_by = times.close if cash_came_at > times.execute_by else times.execute_by

    if instruction.counts_once_funded:
        was_late = instruction.is_late
        instruction.counted_at = max(instruction.received_at, cash_came_at)
        if instruction.is_late != was_late:
            instruction.restate_lateness()
    desk.record_automatic(
        instruction, "retimed", cash_came_at=cash_came_at, late=instruction.is_late
    )
