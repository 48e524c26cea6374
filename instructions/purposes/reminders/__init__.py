"""The dates that the workers watch here. Each source costs a few queries, however many funds."""

from datetime import datetime

from custody.funds.models import Fund
from custody.reminders import Reminder
from instructions.purposes.reminders import clearing, fees, netting, reviews


def due_reminders(now: datetime) -> list[Reminder]:
    funds = Fund.objects.in_bulk()
    return [
        *fees.windows_closing(funds, now),
        *netting.late_figures_and_receipts(funds, now),
        *clearing.cash_wanted(now),
        *reviews.lists_waiting(now),
        *reviews.corrections_overdue(now),
    ]
