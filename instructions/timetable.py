"""When the sweep must next look at an instruction or a draft. Deadlines are rows, not timers."""

from datetime import datetime, timedelta

from instructions.models import Instruction

REMINDERS = (timedelta(minutes=30), timedelta(minutes=10))
JUST_AFTER = timedelta(microseconds=1)  # The instant of a deadline is itself in time.


def at_managers_risk(instruction: Instruction) -> bool:
    """Late or unfunded. Once carried over, it is in time for its new day."""
    late = instruction.is_late and not instruction.has_finding("carried_over")
    return late or not instruction.is_funded()


def final_deadline(instruction: Instruction) -> datetime:
    return instruction.close if at_managers_risk(instruction) else instruction.execute_by


def short_before_arrival(instruction: Instruction) -> bool:
    """Then it is looked at once more, in case the cash is in and only its booking is late."""
    return instruction.is_short and instruction.reminded_at <= instruction.execute_by


def next_look(instruction: Instruction) -> datetime | None:
    if not instruction.is_open or instruction.has_finding("overdue"):
        return None
    awaits_credit = instruction.is_short and instruction.reminded_at > instruction.close
    if instruction.escalated_for and (awaits_credit or not instruction.is_unhindered()):
        return None  # Only a person can move it on, and their operation will look at it.
    moments = [final_deadline(instruction) + JUST_AFTER]
    if reminder := next_reminder(instruction.execute_by, instruction.reminded_at):
        moments.append(reminder)
    if short_before_arrival(instruction):
        moments.append(instruction.execute_by + JUST_AFTER)
    if not instruction.is_funded() and not instruction.is_short:
        moments.append(instruction.terms.moment(instruction.pay_on))
    return min(moments)


def next_reminder(deadline: datetime, reminded_at: datetime) -> datetime | None:
    return min(
        (deadline - lead for lead in REMINDERS if deadline - lead > reminded_at), default=None
    )


def reminder_is_due(deadline: datetime, reminded_at: datetime, now: datetime) -> bool:
    reminder = next_reminder(deadline, reminded_at)
    return reminder is not None and reminder <= now
