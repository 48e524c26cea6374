from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from django.utils.timezone import localdate

from custody.reminders import Reminder
from instructions.purposes.models import Correction, ListVersion
from instructions.purposes.reminders.telling import reminder
from rulebook.messages import say
from rulebook.problems import Invalid


def lists_waiting(now: datetime) -> Iterator[Reminder]:
    pending = ListVersion.objects.filter(state=ListVersion.State.PENDING)
    for version in pending.select_related("fund"):
        fund, terms = version.fund, version.fund.terms
        with suppress(Invalid):
            sent_on = terms.day_of(version.proposed_at)
            last = fund.calendar.shift(sent_on, terms.lists.confirm_within.value)
            if localdate(now) >= last:
                news = say("Confirm by %(day)s: %(what)s", day=last, what=version.title)
                path = version.get_absolute_url()
                yield reminder(version.subject, fund, "list_waiting", news, path, fund.custodian_id)


def corrections_overdue(now: datetime) -> Iterator[Reminder]:
    still_open = Correction.objects.filter(corrected_at=None, reported_at=None)
    for each in still_open.select_related("fund"):
        about = (each.subject, each.fund)
        if not each.replied_at and now > each.reply_due:
            news = say("The reply to correction notice %(number)s is overdue.", number=each.pk)
            yield reminder(*about, "reply_overdue", news, each.get_absolute_url())
        if now > each.correct_by:
            news = say(
                "Correction notice %(number)s is past its date, and must be reported.",
                number=each.pk,
            )
            yield reminder(*about, "correction_overdue", news, each.get_absolute_url())
