"""What happens to an open instruction as its deadlines come and go."""

import logging
from contextlib import suppress
from datetime import date

from custody.parties.models import Side
from instructions.desk import Desk
from instructions.funding import set_cash_aside
from instructions.hindsight import Hindsight
from instructions.models import Ground, Instruction, Responsible
from instructions.pending_cash import PendingCash
from instructions.responsibility import PAUSES, custodian_unless_rushed, deadline_given, for_expiry
from instructions.timetable import (
    at_managers_risk,
    final_deadline,
    reminder_is_due,
    short_before_arrival,
)
from rulebook.calendar import CalendarUnknown
from rulebook.messages import say
from rulebook.problems import Finding, Level

logger = logging.getLogger(__name__)

_ESCALATIONS = {
    "hold": say("Its deadline passed while it was on hold."),
    "revocation": say("Its deadline passed while a revocation awaited an answer."),
    "credit": say("Its deadline passed while a credit that would fund it awaited confirmation."),
}


def catch_up(desk: Desk) -> None:
    """Bring the fund up to the present. Every operation starts here, so none waits for a sweep.

    Day by day, so that after an outage yesterday's expiries free their cash before today's
    instructions are found short of it.
    """
    for day in sorted({i.pay_on for i in desk.open if i.pay_on < desk.today} | {desk.today}):
        set_cash_aside(desk, day)
        pending, hindsight = PendingCash(desk), Hindsight(desk)
        for instruction in desk.open:
            if instruction.pay_on <= day or day == desk.today:
                _look_safely(desk, instruction, pending, hindsight)
    set_cash_aside(desk)


def _look_safely(
    desk: Desk, instruction: Instruction, pending: PendingCash, hindsight: Hindsight
) -> None:
    if instruction.next_look_at and instruction.next_look_at <= desk.now:
        desk.touch(instruction)
    try:
        _look(desk, instruction, pending, hindsight)
    except Exception:
        # It stays due, so the next sweep tries again and the sweep lag shows it.
        logger.exception("The deadlines of %s could not be handled", instruction.subject)


def _look(desk: Desk, instruction: Instruction, pending: PendingCash, hindsight: Hindsight) -> None:
    if instruction.has_finding("overdue"):
        return
    if _awaits_credit(instruction) and not pending.is_awaited_by(instruction):
        _end_escalation(desk, instruction)
    if desk.now <= final_deadline(instruction):
        _pass_arrival(desk, instruction, pending)
        _remind(desk, instruction)
    elif instruction.hold_id or instruction.revocation_id:
        _escalate_pause(desk, instruction)
    elif _awaits_credit(instruction) or (instruction.is_short and pending.would_fund(instruction)):
        _keep_for_credit(desk, instruction, pending)
    elif not at_managers_risk(instruction):
        _mark_overdue(desk, instruction)
    elif not _carry_over(desk, instruction):
        _expire(desk, instruction, hindsight)


def _awaits_credit(instruction: Instruction) -> bool:
    return instruction.escalated_for == "credit" and instruction.is_short


def _end_escalation(desk: Desk, instruction: Instruction) -> None:
    pause = instruction.hold or instruction.revocation
    if pause and pause.begun_at > instruction.close:
        return  # A pause after the deadline takes no blame, so this waits until it ends.
    instruction.escalated_for = instruction.responsible = ""
    desk.record_automatic(instruction, "escalation_ended", responsible="")


def _pass_arrival(desk: Desk, instruction: Instruction, pending: PendingCash) -> None:
    if not (short_before_arrival(instruction) and desk.now > instruction.execute_by):
        return
    reached_bank_at = pending.would_fund(instruction) if instruction.is_unhindered() else None
    if reached_bank_at and deadline_given(instruction, reached_bank_at) < desk.now:
        _keep_for_credit(desk, instruction, pending)
    _mark_seen(desk, instruction)


def _keep_for_credit(desk: Desk, instruction: Instruction, pending: PendingCash) -> None:
    if not instruction.escalated_for:
        side = custodian_unless_rushed(instruction, pending.would_fund(instruction))
        _escalate(desk, instruction, "credit", side)
    if instruction.reminded_at <= instruction.close:
        _mark_seen(desk, instruction)


def _mark_seen(desk: Desk, instruction: Instruction) -> None:
    """So that the sweep does not come back for a moment that has been dealt with."""
    instruction.reminded_at = desk.now
    desk.touch(instruction)


def _remind(desk: Desk, instruction: Instruction) -> None:
    if not reminder_is_due(instruction.execute_by, instruction.reminded_at, desk.now):
        return
    _mark_seen(desk, instruction)
    if desk.now < instruction.execute_by:
        message = say("Execute it by %(due)s.", due=instruction.terms.local(instruction.execute_by))
        desk.tell([Side.CUSTODIAN], instruction, "execute_soon", message, instruction.execute_by)


def _escalate_pause(desk: Desk, instruction: Instruction) -> None:
    if instruction.escalated_for:
        return
    if instruction.hold is None:
        _escalate(desk, instruction, "revocation", Responsible.MANAGER)
    elif instruction.hold.waits_for == Side.MANAGER:
        _escalate(desk, instruction, "hold", Responsible.MANAGER)
    else:
        _escalate(desk, instruction, "hold", custodian_unless_rushed(instruction))


def _escalate(desk: Desk, instruction: Instruction, cause: str, side: Responsible) -> None:
    instruction.escalated_for, instruction.responsible = cause, side
    desk.record_automatic(instruction, "escalated", cause=cause, responsible=side)
    desk.tell(Side, instruction, "escalated", _ESCALATIONS[cause])


def _mark_overdue(desk: Desk, instruction: Instruction) -> None:
    _blame(instruction, custodian_unless_rushed(instruction))
    message = say(
        "It was on time and funded, but was not executed by %(due)s.",
        due=instruction.terms.local(instruction.execute_by),
    )
    instruction.add_finding(Finding("overdue", Level.INFO, message))
    desk.record_automatic(instruction, "overdue", responsible=instruction.responsible)
    desk.tell(Side, instruction, "overdue", message)


def _expire(desk: Desk, instruction: Instruction, hindsight: Hindsight) -> None:
    if instruction.is_short:
        message = say("It expired: it was still short of cash at the close of its value date.")
    else:
        message = say("It expired: it was late, and was not executed by the close.")
    _blame(instruction, for_expiry(instruction, hindsight))
    instruction.reject(Ground.EXPIRED, str(message), at=desk.now)
    desk.record_automatic(
        instruction, "rejected", ground=Ground.EXPIRED, responsible=instruction.responsible
    )
    desk.tell(Side, instruction, "expired", message)


def _carry_over(desk: Desk, instruction: Instruction) -> bool:
    rule = instruction.terms.execution.carry_over
    day = rule and _next_day_still_open(desk, instruction)
    if not rule or not day:
        return False
    instruction.pay_on = day
    instruction.execute_by = instruction.schedule_on(day).execute_by
    instruction.funded_at = instruction.short_since = instruction.cash_came_at = None
    instruction.escalated_for = instruction.responsible = ""
    message = say("It was not executed on its value date, and is carried to %(day)s.", day=day)
    instruction.drop_finding("short_of_cash")
    instruction.drop_finding("carried_over")
    instruction.add_finding(Finding("carried_over", Level.INFO, message, rule.clause))
    desk.record_automatic(instruction, "carried_over", day=day)
    desk.tell(Side, instruction, "carried_over", message)
    return True


def _next_day_still_open(desk: Desk, instruction: Instruction) -> date | None:
    with suppress(CalendarUnknown):
        day = instruction.calendar.on_or_after(desk.today)
        passed = desk.now > instruction.terms.close_of(day)
        return instruction.calendar.shift(day, 1) if passed else day
    return None


def _blame(instruction: Instruction, side: Responsible) -> None:
    if instruction.escalated_for not in PAUSES:
        instruction.responsible = side
