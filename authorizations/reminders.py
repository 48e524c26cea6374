"""Notices that wait for confirmation, will soon expire, or lack their original."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from django.db.models import Exists, OuterRef
from django.utils.timezone import localdate, localtime

from authorizations.authority import periods_in_force
from authorizations.models import Notice, NoticeState, Period
from authorizations.operations import tell_custodian, tell_representatives
from custody.reminders import Reminder
from custody.work import Work
from rulebook.messages import Message, say

WAITED_TOO_LONG = timedelta(hours=1)
EXPIRY_WARNINGS = (timedelta(days=1), timedelta(days=10))


def due_reminders(now: datetime) -> list[Reminder]:
    return [*_waiting(now), *_expiring(now), *_originals_overdue(now)]


def _waiting(now: datetime) -> Iterator[Reminder]:
    pending = Notice.objects.filter(state=NoticeState.PENDING)
    for notice in pending.filter(sent_at__lte=now - WAITED_TOO_LONG):
        message = say("Notice %(reference)s still awaits confirmation.", reference=notice.reference)
        tell = partial(tell_custodian, notice=notice, kind="notice_waiting", message=message)
        yield Reminder(f"{notice.subject}:waiting:{localdate(now)}", tell)


def _expiring(now: datetime) -> Iterator[Reminder]:
    successor = Period.objects.filter(fund=OuterRef("fund"), active_from=OuterRef("active_to"))
    ending = periods_in_force(now).filter(
        ~Exists(successor), active_to__lte=now + max(EXPIRY_WARNINGS)
    )
    for notice in Notice.objects.filter(pk__in=ending.values("notice")):
        if ends := notice.expires_at:
            stage = min(lead for lead in EXPIRY_WARNINGS if ends - lead <= now)
            message = say(
                "Notice %(reference)s expires at %(due)s. After that, nobody can sign.",
                reference=notice.reference,
                due=localtime(ends),
            )
            tell = partial(_tell_both, notice=notice, kind="notice_expiring", message=message)
            yield Reminder(f"{notice.subject}:expiring:{stage.days}", tell)


def _originals_overdue(now: datetime) -> Iterator[Reminder]:
    awaited = Notice.objects.filter(state=NoticeState.CONFIRMED, original_received_at=None)
    for notice in awaited.filter(original_due__lt=localdate(now)):
        message = say(
            "The original of notice %(reference)s was due on %(day)s.",
            reference=notice.reference,
            day=notice.original_due,
        )
        tell = partial(_tell_both, notice=notice, kind="original_overdue", message=message)
        yield Reminder(f"{notice.subject}:original", tell)


def _tell_both(work: Work, notice: Notice, kind: str, message: Message) -> None:
    tell_custodian(work, notice, kind, message)
    tell_representatives(work, notice, kind, message)
