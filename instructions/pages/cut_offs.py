"""Today's cut-offs with what is still open before each, for templates/parts/cut_offs.html."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import Count, Min, QuerySet
from django.utils import timezone

from custody.funds.models import Fund
from custody.web.day import Day, Mark, draw_day
from rulebook.messages import Message, say
from rulebook.problems import Invalid

MOST_STOPS = 7
MOST_SETS_OF_TERMS = 12
_WHOLE_DAY = [(time(9), time(17))]  # For the axis, where there is no fund to say otherwise.


@dataclass(frozen=True, slots=True)
class Stop:
    at: datetime
    since: datetime  # What its countdown is to: for those that have passed, the first of them.
    names: list[Message]
    count: int  # Open, and due at or before it.
    past: bool
    dot: str  # Where its time is on the axis,
    card: str  # and where its card is below.


@dataclass(frozen=True, slots=True)
class CutOffs:
    day: Day
    stops: list[Stop]


def due_by_tonight(rows: QuerySet[Any], deadline: str, now: datetime) -> Counter[datetime]:
    """How many rows fall due at each instant, earlier days included."""
    midnight = timezone.localtime(now).replace(hour=0, minute=0, second=0, microsecond=0)
    due = rows.filter(**{f"{deadline}__lt": midnight + timedelta(days=1)})
    return Counter(dict(due.order_by().values_list(deadline).annotate(Count("pk"))))


def cut_offs_of(funds: QuerySet[Fund], due: Mapping[datetime, int], now: datetime) -> CutOffs:
    """The terms' own cut-offs and the rows' deadlines. All that have passed count as one."""
    today, typical = timezone.localdate(now), _typical(funds)
    names: defaultdict[datetime, list[Message]] = defaultdict(list)
    for fund in typical:
        for at, name in _stated(fund, today):
            if name not in names[at] and timezone.localdate(at) == today:
                names[at].append(name)

    missed = sorted(at for at in due if at < now)[-1:]
    coming = sorted(at for at in {*due, *(at for at in names if names[at])} if at >= now)
    moments = missed + coming
    del moments[MOST_STOPS - 1 : -1]  # The last stays, since its count takes in those left out.

    def on_axis(at: datetime) -> time:
        return timezone.localtime(at).time() if timezone.localdate(at) == today else periods[0][0]

    periods = typical[0].terms.working_hours.periods if typical else _WHOLE_DAY
    day = draw_day(periods, [Mark(on_axis(at), "") for at in moments], on_axis(now))
    stops = [
        Stop(
            at=timezone.localtime(at),
            since=min(due) if at < now else at,
            names=names[at],
            count=sum(count for deadline, count in due.items() if deadline <= at),
            past=at < now,
            dot=row.x,
            card=f"{100 * (place + 0.5) / len(moments):.2f}%",
        )
        for place, (at, row) in enumerate(zip(moments, day.rows, strict=True))
    ]
    return CutOffs(day, stops)


def _typical(funds: QuerySet[Fund]) -> list[Fund]:
    """One fund for each of the commonest sets of terms, so that 2,000 funds cost what 12 do."""
    groups = funds.values("terms_version__source").annotate(one=Min("pk"), size=Count("pk"))
    commonest = groups.order_by("-size", "one").values("one")[:MOST_SETS_OF_TERMS]
    return list(Fund.objects.filter(pk__in=commonest))


def _stated(fund: Fund, today: date) -> Iterator[tuple[datetime, Message]]:
    terms = fund.terms
    try:
        if not fund.calendar.is_working_day(today):
            return
    except Invalid:  # A year with no announced holidays has no known cut-offs either.
        return
    close = terms.close_of(today)
    yield close, say("Close of business")
    by_kind = [(kind.label, special.send_by) for kind, special in terms.kinds.items()]
    for name, cut_off in [(say("Same-day cut-off"), terms.same_day), *by_kind]:
        if cut_off:
            yield close if cut_off.at == "close" else terms.moment(today, cut_off.at), name
