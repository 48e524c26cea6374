"""The monthly report: what became of the instructions that came in during a month."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.db.models import Count, F, Max, Q, QuerySet, Sum
from django.db.models.functions import Greatest, TruncDate
from django.utils import timezone

from authorizations.scope import visible_funds
from custody.funds.models import Fund
from custody.parties.models import User
from instructions.models import Ground, Instruction, State
from rulebook.months import Month

_LATE = Q(counted_at__gt=F("send_by"))
_EXECUTED = Q(state=State.EXECUTED)
# Cash is set aside on the value date, so an instruction sent days ahead is not counted as slow.
_TIME_TAKEN = F("closed_at") - Greatest("received_at", "funded_at")


@dataclass
class Line:
    manager: str
    fund: Fund | None = None  # None on the line for all of a manager's funds.
    received: int = 0
    late: int = 0
    executed: int = 0
    overdue: int = 0
    grounds: Counter[str] = field(default_factory=Counter)
    time_taken: timedelta = timedelta()
    longest: timedelta = timedelta()

    @property
    def on_time(self) -> int:
        return self.received - self.late

    @property
    def rejected(self) -> int:
        return self.grounds.total()

    @property
    def rejections(self) -> list[tuple[object, int]]:
        return [(ground_label(ground), count) for ground, count in self.grounds.most_common()]

    @property
    def mean_minutes(self) -> int | None:
        return _minutes(self.time_taken / self.executed) if self.executed else None

    @property
    def longest_minutes(self) -> int | None:
        return _minutes(self.longest) if self.executed else None


class Day(NamedTuple):
    day: date
    on_time: int
    late: int


def lines_of(user: User, month: Month) -> list[Line]:
    """Each manager's line, followed by those of its funds."""
    groups = (
        _in_month(user, month)
        .values("fund", "ground")
        .annotate(
            received=Count("pk"),
            late=Count("pk", filter=_LATE),
            executed=Count("pk", filter=_EXECUTED),
            overdue=Count("pk", filter=Q(findings__contains=[{"code": "overdue"}])),
            time_taken=Sum(_TIME_TAKEN, filter=_EXECUTED),
            longest=Max(_TIME_TAKEN, filter=_EXECUTED),
        )
    )
    funds = visible_funds(user).select_related("manager").in_bulk()
    lines: dict[tuple[str, str], Line] = {}
    for group in groups:
        fund = funds[group["fund"]]
        manager = fund.manager.name
        for code, of in (("", None), (fund.code, fund)):
            line = lines.setdefault((manager, code), Line(manager, of))
            line.received += group["received"]
            line.late += group["late"]
            line.executed += group["executed"]
            line.overdue += group["overdue"]
            line.time_taken += group["time_taken"] or timedelta()
            line.longest = max(line.longest, group["longest"] or timedelta())
            if group["ground"]:
                line.grounds[group["ground"]] += group["received"]
    return [lines[key] for key in sorted(lines)]


def days_of(user: User, month: Month) -> list[Day]:
    counted = (
        _in_month(user, month)
        .values(day=TruncDate("sent_at", tzinfo=timezone.get_default_timezone()))
        .annotate(on_time=Count("pk", filter=~_LATE), late=Count("pk", filter=_LATE))
    )
    found = {row["day"]: Day(**row) for row in counted}
    return [found.get(day, Day(day, 0, 0)) for day in month.days()]


def ground_label(ground: str) -> object:
    return Ground(ground).label if ground in Ground.values else ground


def _in_month(user: User, month: Month) -> QuerySet[Instruction]:
    zone = timezone.get_default_timezone()
    start, end = (datetime.combine(day, time.min, zone) for day in (month.first, month.next.first))
    return Instruction.objects.filter(
        fund__in=visible_funds(user), sent_at__gte=start, sent_at__lt=end
    )


def _minutes(span: timedelta) -> int:
    return round(span / timedelta(minutes=1))
