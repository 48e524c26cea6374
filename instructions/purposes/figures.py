"""Daily net assets and the registrar's figures: taking them in, and what they come to."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import malformed, reading
from custody.work import working
from instructions.purposes.models import DailyFigures
from instructions.purposes.reviewing import could_sign_for, require
from interchange.figure_files import NET_ASSETS, REGISTRAR
from rulebook import kinds
from rulebook.figures import Rows, read_net_assets, read_registrar_figures
from rulebook.messages import say
from rulebook.months import Month
from rulebook.netting import Settlement, settle

Kind = DailyFigures.Kind
LOOK_BACK = timedelta(days=60)  # Longer than any holiday, or any lag that terms can state.
_READERS = {Kind.NET_ASSETS: read_net_assets, Kind.REGISTRAR: read_registrar_figures}
LAYOUTS = {Kind.NET_ASSETS: NET_ASSETS, Kind.REGISTRAR: REGISTRAR}


def may_give_figures(user: User, fund: Fund, kind: Kind, now: datetime) -> bool:
    decides = kinds.Kind.FEE if kind == Kind.NET_ASSETS else kinds.Kind.REDEMPTION
    return fund.operated_by(user) or could_sign_for(user, fund, now, decides)


def give_figures(fund: Fund, kind: Kind, rows: Rows, *, by: User) -> int:
    """Returns how many days changed. Share classes may come in separate files."""
    with reading("rows"):
        days = _READERS[kind](rows)
    with working([fund], f"{kind}.give", by=by) as work:
        require(may_give_figures(by, fund, kind, work.now))
        if not days:
            raise malformed("rows", "required", say("There are no rows."))
        if max(days) > fund.terms.day_of(work.now):
            raise malformed("rows", "future_time", say("%(day)s has not come yet.", day=max(days)))
        before = dict(
            fund.daily_figures.filter(kind=kind, day__in=days).values_list("day", "amounts")
        )
        changed = []
        for day, given in sorted(days.items()):
            amounts = before.get(day, {}) | {name: str(amount) for name, amount in given.items()}
            if amounts != before.get(day):
                changed.append(
                    DailyFigures(
                        fund=fund,
                        kind=kind,
                        day=day,
                        amounts=amounts,
                        given_by=by,
                        given_at=work.now,
                    )
                )
        DailyFigures.objects.bulk_create(
            changed,
            update_conflicts=True,
            unique_fields=["fund", "kind", "day"],
            update_fields=["amounts", "given_by", "given_at"],
        )
        if changed:
            told = [[row.day, before.get(row.day), row.amounts] for row in changed]
            work.record(f"{kind}.given", fund.subject, days=told)
    return len(changed)


def figures_between(
    fund: Fund, kind: Kind, first: date, last: date
) -> dict[date, dict[str, Decimal]]:
    rows = fund.daily_figures.filter(kind=kind, day__range=(first, last))
    return {day: as_amounts(amounts) for day, amounts in rows.values_list("day", "amounts")}


def as_amounts(stored: Mapping[str, str]) -> dict[str, Decimal]:
    return {name: Decimal(amount) for name, amount in stored.items()}


def net_assets_for(fund: Fund, month: Month) -> dict[date, dict[str, Decimal]]:
    return figures_between(fund, Kind.NET_ASSETS, month.first - LOOK_BACK, month.last)


def net_assets_given_by(fund: Fund, month: Month) -> list[str]:
    rows = fund.daily_figures.filter(
        kind=Kind.NET_ASSETS, day__range=(month.first - timedelta(10), month.last)
    )
    return sorted(set(rows.values_list("given_by__name", flat=True)))


def settlement_on(fund: Fund, day: date) -> Settlement:
    """Raises `Invalid` with what is missing."""
    fund.calendar.is_working_day(day)  # A year that is not known is refused before any arithmetic.
    return settle(
        fund.terms, fund.calendar, day, figures_between(fund, Kind.REGISTRAR, day - LOOK_BACK, day)
    )
