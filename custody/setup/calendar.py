"""Two operators add a year, or amend future days, for all their custodian's funds."""

from collections.abc import Mapping
from datetime import date

from django.utils import timezone

from custody.funds.models import CalendarVersion, calendar_of
from custody.parties.models import User
from custody.refusals import malformed, written
from custody.setup.models import CalendarProposal
from custody.work import Work, working
from rulebook.calendar import LAST_ANNOUNCED_YEAR, Basis, Calendar, DayType
from rulebook.messages import say


def current_version(custodian_id: int) -> CalendarVersion | None:
    return CalendarVersion.objects.filter(custodian=custodian_id).last()


def current_calendar(custodian_id: int, basis: Basis = Basis.EXCHANGE) -> Calendar:
    version = current_version(custodian_id)
    return calendar_of(version.pk if version else None, basis)


def propose_calendar(
    *, new_year: int | None, days: Mapping[date, DayType], reason: str, by: User
) -> CalendarProposal:
    reason = written("reason", reason)
    with working([], "calendar.propose", by=by) as work:
        custodian_id = by.organisation_id or 0
        by.require_operator(custodian_id)
        _check(current_calendar(custodian_id), new_year, days, timezone.localdate(work.now))
        proposal, new = CalendarProposal.objects.get_or_create(
            custodian_id=custodian_id,
            new_year=new_year,
            days={day.isoformat(): kind for day, kind in sorted(days.items())},
            state=CalendarProposal.State.PENDING,
            defaults={"reason": reason, "proposed_by": by, "proposed_at": work.now},
        )
        if new:
            work.record("calendar.proposed", proposal.subject, year=new_year, days=proposal.days)
            message = say("A change to the calendar awaits confirmation.")
            work.alert(custodian_id, "calendar_proposed", message, proposal.get_absolute_url())
    return proposal


def decide_calendar(
    work: Work, proposal: CalendarProposal, *, confirm: bool, by: User
) -> CalendarVersion | None:
    """Part of `instructions.operations.rescheduling.decide_calendar`, which moves the deadlines."""
    by.require_operator(proposal.custodian_id)
    proposal.decide(confirm=confirm, by=by, at=work.now)
    work.record(f"calendar.{proposal.state}", proposal.subject)
    if not confirm:
        return None
    days = days_of(proposal)
    # Again, since a future day may have come while the proposal waited.
    _check(
        current_calendar(proposal.custodian_id),
        proposal.new_year,
        days,
        timezone.localdate(work.now),
    )
    current = current_version(proposal.custodian_id) or CalendarVersion()
    return CalendarVersion.objects.create(
        custodian_id=proposal.custodian_id,
        added_years=[*current.added_years, *filter(None, [proposal.new_year])],
        amended={
            basis: current.amended.get(basis, {})
            | {day.isoformat(): kind.works_under(basis) for day, kind in days.items()}
            for basis in Basis
        },
    )


def days_of(proposal: CalendarProposal) -> dict[date, DayType]:
    return {date.fromisoformat(day): DayType(kind) for day, kind in sorted(proposal.days.items())}


def _check(
    calendar: Calendar, new_year: int | None, days: Mapping[date, DayType], today: date
) -> None:
    if new_year is not None:
        if calendar.knows(new_year) or not LAST_ANNOUNCED_YEAR < new_year <= today.year + 2:
            message = say(
                "%(year)s is already known, or is too far off to be announced.", year=new_year
            )
            raise malformed("new_year", "invalid_year", message)
        if not any(day.year == new_year and kind == DayType.HOLIDAY for day, kind in days.items()):
            message = say("List the holidays of %(year)s.", year=new_year)
            raise malformed("holiday", "required", message)
    if not days:
        raise malformed("holiday", "required", say("List at least one day."))
    for day, kind in days.items():
        if day.year == new_year:
            continue
        if not calendar.knows(day.year):
            message = say("Add the year %(year)s first.", year=day.year)
            raise malformed(kind, "calendar_unknown", message)
        if day <= today:
            raise malformed(kind, "not_future", say("%(day)s is not a future day.", day=day))
