from collections.abc import Iterator
from datetime import datetime, timedelta

from custody.reminders import Reminder
from instructions.desk import headed
from instructions.models import OPEN, Channel, Instruction
from instructions.positions import positions_of
from instructions.purposes.clearing import cash_due
from instructions.purposes.reminders.telling import reminder
from rulebook.messages import say

CLEARING_WARNING = timedelta(hours=1)


def cash_wanted(now: datetime) -> Iterator[Reminder]:
    """While the cash is not there: at the close of the day before, an hour before, and when due."""
    unfunded = Instruction.objects.filter(channel=Channel.CLEARING, state__in=OPEN, funded_at=None)
    notices = list(unfunded.select_related("fund"))
    positions = positions_of({each.fund for each in notices}, now)
    for notice in notices:
        (position,) = (
            p for p in positions[notice.fund_id] if p.account.currency == notice.currency
        )
        will_be_short = any(day.left < 0 for day in position.coming if day.day == notice.pay_on)
        if not notice.is_short and not will_be_short:
            continue
        due = cash_due(notice)
        evening = notice.terms.close_of(notice.calendar.shift(notice.pay_on, -1)) - CLEARING_WARNING
        if passed := [at for at in (evening, due - CLEARING_WARNING, due) if at < now]:
            late = now > due
            news = headed(
                notice, say("The fund is short of the cash for it, due by %(due)s.", due=due)
            )
            yield reminder(
                f"{notice.subject}:{len(passed)}",
                notice.fund,
                "clearing_cash_late" if late else "clearing_cash_needed",
                news,
                notice.get_absolute_url(),
                *([] if late else [notice.fund.manager_id]),
                instruction=notice.pk,
            )
