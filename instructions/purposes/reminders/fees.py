from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from django.urls import reverse
from django.utils.timezone import localdate

from custody.funds.models import Fund
from custody.reminders import Reminder
from instructions.models import State
from instructions.purposes.reminders.telling import reminder
from instructions.purposes.standing import same_class, standing
from rulebook.fees import pay_by
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.months import Month
from rulebook.problems import Invalid


def windows_closing(funds: dict[int, Fund], now: datetime) -> Iterator[Reminder]:
    """On the window's last two working days."""
    today = localdate(now)
    month, closing = Month.of(today).previous, {}
    for fund in funds.values():
        with suppress(Invalid):
            last = pay_by(fund.terms, fund.calendar, month)
            if last and today in (last, fund.calendar.shift(last, -1)):
                closing[fund.pk] = last
    paid = defaultdict(list)
    done = standing(Kind.FEE).filter(fund__in=closing, fee_month=str(month), state=State.EXECUTED)
    for pk, fee, share_class in done.values_list("fund", "fee", "share_class"):
        paid[pk, fee].append(share_class)
    for pk, last in closing.items():
        fund = funds[pk]
        unpaid = [
            rate.label
            for rate in fund.terms.fees.rates
            if rate.check != "by_lot"
            and not any(same_class(c, rate.share_class) for c in paid[pk, rate.fee])
        ]
        if unpaid:
            news = say(
                "Still to pay by %(day)s, for %(month)s: %(fees)s.",
                day=last,
                month=str(month),
                fees=unpaid,
            )
            path = reverse("fees", args=[fund.code])
            yield reminder(f"{fund.subject}:{today}", fund, "fee_window_closing", news, path)
