"""Subscriptions and redemptions settle as one net amount on each working day."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from rulebook.calendar import Calendar
from rulebook.messages import Message, say
from rulebook.problems import Invalid
from rulebook.terms import Terms

LEGS = {"subscription": 1, "switch_in": 1, "redemption": -1, "switch_out": -1}
LEG_LABELS = {
    "subscription": say("Subscription"),
    "switch_in": say("Switch in"),
    "redemption": say("Redemption"),
    "switch_out": say("Switch out"),
}
Figures = Mapping[date, Mapping[str, Decimal]]  # By application date, then by leg.


class Leg(NamedTuple):
    label: Message
    applied_on: date
    amount: Decimal  # Negative when the fund pays.


@dataclass(frozen=True)
class Settlement:
    day: date
    legs: list[Leg]

    @property
    def net(self) -> Decimal:
        return sum((leg.amount for leg in self.legs), Decimal("0.00"))


def settle(terms: Terms, calendar: Calendar, day: date, figures: Figures) -> Settlement:
    if (lags := terms.netting.lags) is None:
        message = say("The terms do not state the settlement lags. Add netting.lags to them.")
        raise Invalid("missing_terms", message)
    if not calendar.is_working_day(day):
        raise Invalid("not_working_day", say("%(day)s is not a working day.", day=day))
    applied = {name: calendar.shift(day, -getattr(lags, name)) for name in LEGS}
    if missing := sorted(set(applied.values()) - figures.keys()):
        message = say("The registrar's figures for %(day)s are missing.", day=missing)
        raise Invalid("missing_figures", message)
    # Adding 0 makes -0.00 plain 0.00.
    return Settlement(
        day,
        [
            Leg(LEG_LABELS[name], on, LEGS[name] * figures[on][name] + 0)
            for name, on in applied.items()
        ],
    )


def figures_due(terms: Terms, calendar: Calendar, applied_on: date) -> datetime | None:
    if (due := terms.netting.figures_by) is None:
        return None
    day = calendar.shift(applied_on, 1)
    return terms.close_of(day) if due.at == "close" else terms.moment(day, due.at)
