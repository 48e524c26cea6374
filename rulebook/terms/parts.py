"""What the sections of a terms file are made of."""

from datetime import time
from typing import Annotated, Generic, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
)

from rulebook.messages import say
from rulebook.times import parse_time

T = TypeVar("T")


def _clock_time(value: object) -> time:
    # Left to itself, pydantic would read the number 15 as 15 seconds past midnight.
    if isinstance(value, time):
        return value
    if isinstance(value, str):
        return parse_time(value)
    raise ValueError(say('write a time in quotes, such as "15:00"'))


ClockTime = Annotated[time, BeforeValidator(_clock_time)]
WorkingDays = Annotated[StrictInt, Field(ge=0, le=30)]


class Section(BaseModel):
    # A misspelt key must not silently leave a cut-off out.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Sourced(Section):
    """Where a value comes from: a clause, or an assumption where the agreement is silent."""

    clause: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    assumed: StrictBool = False


class Setting(Sourced, Generic[T]):
    value: T


class PaidBy(Sourced):
    at: ClockTime


class DayAndTime(Sourced):
    at: Annotated[
        time | Literal["close"], BeforeValidator(lambda v: v if v == "close" else _clock_time(v))
    ]
    working_days_before: WorkingDays = 0
