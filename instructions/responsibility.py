"""Which side bears a missed deadline."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from custody.cash.models import Credit
from custody.parties.models import Side
from custody.prepared import prepared
from instructions.desk import Desk
from instructions.hindsight import Hindsight
from instructions.models import Ground, Hold, Instruction, Responsible, Revocation
from instructions.timetable import final_deadline
from rulebook.cutoffs import working_time_between
from rulebook.kinds import Kind
from rulebook.messages import say

PAUSES = ("hold", "revocation")  # Whoever one waited for at the deadline stays responsible.


def custodian_unless_rushed(
    instruction: Instruction, cash_from: datetime | None = None
) -> Responsible:
    """It is responsible only if it had the terms' handling time, in working hours, to act.

    `cash_from` is when cash that was not booked in time had reached the bank.
    """
    terms, calendar = instruction.terms, instruction.calendar
    end = deadline_given(instruction, cash_from) if cash_from else final_deadline(instruction)
    free_from = max(filter(None, (instruction.received_at, cash_from or instruction.cash_came_at)))
    could_act = timedelta()
    for begun_at, ended_at in _waits_on_manager(instruction.pk) if instruction.was_paused else ():
        could_act += working_time_between(terms, calendar, free_from, min(begun_at, end))
        free_from = max(free_from, ended_at or end)
    could_act += working_time_between(terms, calendar, free_from, end)

    enough = could_act >= timedelta(minutes=terms.execution.handling_minutes.value)
    return Responsible.CUSTODIAN if enough else Responsible.UNDETERMINED


def deadline_given(instruction: Instruction, cash_from: datetime) -> datetime:
    """What its final deadline would be, had it been funded at that time."""
    execute_by = instruction.schedule_on(instruction.pay_on).execute_by
    in_time = cash_from <= execute_by and not _late_given(instruction, cash_from)
    return execute_by if in_time else instruction.close


def for_expiry(instruction: Instruction, hindsight: Hindsight) -> Responsible:
    """Slow booking is never the manager's fault."""
    cash_from = hindsight.cash_from(instruction)
    if cash_from and not _late_given(instruction, cash_from):
        return custodian_unless_rushed(instruction, cash_from)
    cause_decides = instruction.is_short and instruction.kind == Kind.REDEMPTION
    return Responsible.UNDETERMINED if cause_decides else Responsible.MANAGER


def reconsider_expiries(desk: Desk, credit: Credit) -> None:
    """A credit that is booked late can show that an expired instruction had its cash in time."""
    desk.save()  # Some may have expired within this very operation.
    expired = desk.fund.instructions.filter(
        ground=Ground.EXPIRED,
        currency=credit.account.currency,
        short_since__isnull=False,
        pay_on__gte=desk.fund.terms.day_of(credit.reached_bank_at),
    ).exclude(escalated_for__in=PAUSES)
    hindsight = Hindsight(desk)
    for instruction in expired.order_by("pk"):
        if (side := for_expiry(instruction, hindsight)) != instruction.responsible:
            instruction.responsible = side
            desk.record_automatic(instruction, "reconsidered", responsible=side)
            message = say(
                "A credit that was booked late changes who is responsible: %(side)s.",
                side=side.label,
            )
            desk.tell(Side, instruction, "reconsidered", message)


def _late_given(instruction: Instruction, cash_from: datetime) -> bool:
    counted_at = cash_from if instruction.counts_once_funded else instruction.received_at
    return max(counted_at, instruction.received_at) > instruction.send_by


@prepared
def _waits_on_manager(instruction: int) -> QuerySet[Hold, Any]:
    holds = Hold.objects.filter(instruction=instruction, waits_for=Side.MANAGER)
    revocations = Revocation.objects.filter(instruction=instruction)
    times = ("begun_at", "ended_at")
    return holds.values_list(*times).union(revocations.values_list(*times)).order_by("begun_at")
