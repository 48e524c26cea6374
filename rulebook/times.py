"""Reading dates and times. Only year-first dates are read: 03/04/2026 could be two days."""

import re
from contextlib import suppress
from datetime import date, datetime, time, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from rulebook.messages import say
from rulebook.problems import Invalid
from rulebook.text import compact, half_width

CHINA = ZoneInfo("Asia/Shanghai")
_MIDNIGHT = r"(?:[T ]0?0:00(?::00(?:\.0+)?)?)$"  # As a spreadsheet writes a date.
_DATES = (r"(\d{4})(\d\d)(\d\d)", r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)[日号]?")
_TIMES = (
    r"(\d\d?)(\d\d)(\d\d)?",
    r"(\d\d?):(\d\d)(?::(\d\d))?",
    r"(\d\d?)[时点](?:整|(\d\d?)分?(?:(\d\d?)秒)?)?",
)
_HALF_OF_DAY = re.compile(r"^(上午|下午)?(.*?)(AM|PM)?$")
_LONGEST_RANGE = 31
_YEARS = range(1970, 3000)  # Far from the limits where a change of zone overflows.


@lru_cache(maxsize=1024)
def parse_date(text: str) -> date:
    with suppress(ValueError):
        year, month, day = _numbers(re.sub(_MIDNIGHT, "", text.strip()), _DATES)
        return date(year, month, day)
    raise Invalid("invalid_date", say("Enter a real date with the year first, such as 2026-12-21."))


def parse_dates(text: str) -> list[date]:
    """Dates and ranges, such as "2028-01-03, 2028-01-25~2028-02-01"."""
    days: list[date] = []
    for item in re.findall(r"[^\s,;、]+", re.sub(r"\s*[~至]\s*", "~", half_width(text))):
        start, _, end = item.partition("~")
        first, last = parse_date(start), parse_date(end or start)
        if not 0 <= (last - first).days <= _LONGEST_RANGE:
            message = say("A range runs forward, for at most %(most)s days.", most=_LONGEST_RANGE)
            raise Invalid("invalid_date", message)
        days += map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return days


def parse_time(text: str) -> time:
    with suppress(ValueError):
        spelt = compact(text).upper().replace("点半", "点30分")
        before, clock, after = _HALF_OF_DAY.split(spelt)[1:4]
        hour, minute, second = _numbers(clock, _TIMES)
        if before == "下午" or after == "PM":
            hour += 12 if hour < 12 else 0
        elif after == "AM" and hour == 12:
            hour = 0
        return time(hour, minute, second)
    raise Invalid("invalid_time", say("Enter a time on the 24-hour clock, such as 14:00."))


def parse_moment(text: str, zone: tzinfo) -> datetime:
    """A date with a time. One typed without an offset is in `zone`."""
    with suppress(ValueError):
        day, clock = re.split(r"T|\s+|(?<=日)\s*", half_width(text).strip(), maxsplit=1)
        try:
            time_of_day = parse_time(clock)
        except Invalid:
            time_of_day = time.fromisoformat(clock)
        moment = datetime.combine(parse_date(day), time_of_day, time_of_day.tzinfo or zone)
        if moment.year in _YEARS:
            return moment.astimezone(zone)
    raise Invalid("invalid_time", say("Enter a date and a time, such as 2026-12-21 09:30."))


def spell_time(clock: time) -> str:
    return clock.isoformat("seconds" if clock.second else "minutes")


def _numbers(text: str, patterns: tuple[str, ...]) -> list[int]:
    for pattern in patterns:
        if match := re.fullmatch(pattern, compact(text), re.ASCII):
            return [int(group or 0) for group in match.groups()]
    raise ValueError(text)
