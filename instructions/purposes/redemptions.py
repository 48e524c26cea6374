"""What the fund pays or receives for a day's subscriptions and redemptions."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from custody import clock
from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import Conflict, reading
from instructions.models import Draft, DraftState, Instruction
from instructions.models.choices import CANCELLED
from instructions.operations.intake import Submission
from instructions.purposes.figures import LOOK_BACK, figures_between, settlement_on
from instructions.purposes.lists import designated_account
from instructions.purposes.models import DailyFigures
from instructions.purposes.standing import standing
from instructions.queries import visible_drafts
from rulebook.kinds import Kind
from rulebook.messages import Message, say
from rulebook.netting import Settlement, settle
from rulebook.problems import Invalid


@dataclass(frozen=True)
class NetDay:
    day: date
    is_chosen: bool
    settlement: Settlement | None
    missing: Message | None  # Why there is no settlement.
    payments: list[Draft | Instruction]

    @property
    def to_pay(self) -> Decimal | None:
        return -self.settlement.net if self.settlement and self.settlement.net < 0 else None


def days_around(fund: Fund, chosen: date, viewer: User, each_side: int) -> list[NetDay]:
    chosen, days = fund.calendar.on_or_after(chosen), []
    for offset in range(-each_side, each_side + 1):
        with suppress(Invalid):  # The calendar ends.
            days.append(fund.calendar.shift(chosen, offset) if offset else chosen)
    figures = figures_between(fund, DailyFigures.Kind.REGISTRAR, days[0] - LOOK_BACK, days[-1])
    drafts = visible_drafts(viewer).filter(kind=Kind.REDEMPTION, state=DraftState.SIGNING)
    payments: list[Draft | Instruction] = [
        *standing(Kind.REDEMPTION).filter(fund=fund, value_date__in=days),
        *drafts.filter(fund=fund, value_date__in=days),
    ]
    found = []
    for day in days:
        try:
            settlement, missing = settle(fund.terms, fund.calendar, day, figures), None
        except Invalid as invalid:
            settlement, missing = None, invalid.message
        its_payments = [each for each in payments if each.value_date == day]
        found.append(NetDay(day, day == chosen, settlement, missing, its_payments))
    return found


def net_payment(fund: Fund, day: date, *, seen: str) -> Submission:
    """The day's redemption instruction, ready to sign. `seen` is the amount that was shown."""
    with reading(""):
        due = -settlement_on(fund, day).net
    if due <= 0 or str(due) != seen:
        raise Conflict("out_of_date", say("The net amount has changed. Check it again."))
    if (payee := designated_account(fund, Kind.REDEMPTION, clock.now())) is None:
        message = say("The fund needs exactly one account designated for this.")
        raise Conflict("no_designated_account", message)
    # After one was rejected or revoked, the next needs a reference of its own.
    that_day = fund.instructions.filter(kind=Kind.REDEMPTION, value_date=day)
    tried = that_day.filter(state__in=CANCELLED).count()
    typed = {
        "reference": f"NET-{day:%Y%m%d}-{tried + 1}",
        "kind": Kind.REDEMPTION,
        "purpose": "申购赎回净额交收",
        "amount": str(due),
        "value_date": str(day),
    }
    return Submission(typed | payee)
