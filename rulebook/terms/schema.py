"""Format 1 of a terms file. docs/terms.md describes it for the people who write one."""

from datetime import date, datetime, time
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import (
    Field,
    StrictBool,
    StrictInt,
    field_validator,
)

from rulebook.calendar import Basis
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.terms.parts import (
    ClockTime,
    DayAndTime,
    PaidBy,
    Section,
    Setting,
    Sourced,
    WorkingDays,
)
from rulebook.terms.purposes import Corrections, Dividends, Fees, Lists, Netting
from rulebook.times import CHINA

TakesEffect = Literal["later", "confirmed"]


class WorkingHours(Sourced):
    periods: Annotated[tuple[tuple[ClockTime, ClockTime], ...], Field(min_length=1)]

    @field_validator("periods")
    @classmethod
    def _in_order(cls, periods: tuple[tuple[time, time], ...]) -> tuple[tuple[time, time], ...]:
        edges = [edge for period in periods for edge in period]
        if any(earlier >= later for earlier, later in pairwise(edges)):
            raise ValueError(
                say("each period must end after it starts, and before the next starts")
            )
        return periods


class CutOff(DayAndTime):
    refuse_if_missed: StrictBool = False


class Lead(Sourced):
    hours: Annotated[Decimal, Field(gt=0, le=72, decimal_places=2)]
    counted_in: Literal["working_hours", "plain_hours"] = "working_hours"
    refuse_if_missed: StrictBool = False


class KindTerms(Section):
    send_by: CutOff | None = None
    paid_by: PaidBy | None = None
    advised_by: DayAndTime | None = None
    forbidden: Sourced | None = None
    cash_by: PaidBy | None = None  # For the kinds that the custodian enters.


class Funding(Section):
    received_once_funded: Setting[Literal["never", "timed", "always"]] = Field(
        default={"value": "never"}, validate_default=True
    )
    ipo_last: Sourced | None = None


class Execution(Section):
    handling_minutes: Setting[Annotated[StrictInt, Field(ge=0, le=480)]] = Field(
        default={"value": 15, "assumed": True}, validate_default=True
    )
    carry_over: Sourced | None = None


class Original(Sourced):
    working_days: WorkingDays
    counted_from: Literal["confirmation", "sending"] = "confirmation"
    changes_only: StrictBool = False


class Notices(Section):
    first_takes_effect: Setting[TakesEffect] = Field(
        default={"value": "later"}, validate_default=True
    )
    change_takes_effect: Setting[TakesEffect] = Field(
        default={"value": "later"}, validate_default=True
    )
    first_needs_original: Sourced | None = None
    change_period_days: Setting[WorkingDays] | None = None
    original_within: Original | None = None
    confirm_same_day: Sourced | None = None


class Terms(Section):
    format: Literal[1]
    name: Annotated[str, Field(min_length=1, max_length=100)]
    time_zone: ZoneInfo = CHINA
    calendar: Basis = Basis.EXCHANGE
    working_hours: WorkingHours
    same_day: CutOff | None = None
    lead: Lead | None = None
    advised_by: DayAndTime | None = None
    kinds: dict[Kind, KindTerms] = {}
    funding: Funding = Funding()
    execution: Execution = Execution()
    notices: Notices = Notices()
    lists: Lists = Lists()
    fees: Fees = Fees()
    netting: Netting = Netting()
    dividends: Dividends = Dividends()
    corrections: Corrections = Corrections()

    def for_kind(self, kind: Kind) -> KindTerms:
        return self.kinds.get(kind, _NO_SPECIAL_TERMS)

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.time_zone)

    def day_of(self, moment: datetime) -> date:
        return self.local(moment).date()

    def moment(self, day: date, clock: time = time.min) -> datetime:
        return datetime.combine(day, clock, self.time_zone)

    def close_of(self, day: date) -> datetime:
        return self.moment(day, self.working_hours.periods[-1][1])


_NO_SPECIAL_TERMS = KindTerms()
