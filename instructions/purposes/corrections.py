"""Correction notices: a breach, the manager's reply, and the report to the regulator."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import Conflict, malformed, written
from custody.work import Work, working
from instructions.models import Instruction
from instructions.purposes.models import Correction
from instructions.purposes.reviewing import require, speaks_for_manager
from rulebook.calendar import ONE_DAY, CalendarUnknown
from rulebook.messages import Message, say

LONGEST_TEXT = 2000


def raise_correction(
    fund: Fund,
    *,
    breach: str,
    correct_by: date,
    major: bool,
    by: User,
    clause: str = "",
    instruction: Instruction | None = None,
) -> Correction:
    breach = written("breach", breach, limit=LONGEST_TEXT)
    clause = written("clause", clause, limit=40, required=False)
    with working([fund], "correction.raise", by=by) as work:
        fund.require_operator(by)
        if correct_by < fund.terms.day_of(work.now):
            message = say("%(day)s has passed.", day=correct_by)
            raise malformed("correct_by", "past_value_date", message)
        uncorrected = fund.corrections.filter(corrected_at=None)
        same = uncorrected.filter(breach=breach, instruction=instruction, major=major).first()
        return same or open_correction(
            work,
            breach=breach,
            clause=clause,
            correct_by=correct_by,
            major=major,
            by=by,
            instruction=instruction,
        )


def open_correction(
    work: Work,
    *,
    breach: str,
    major: bool,
    by: User,
    instruction: Instruction | None,
    clause: str = "",
    correct_by: date | None = None,
) -> Correction:
    """Inside another operation. By default it is to be corrected on the next working day."""
    (fund,) = work.funds
    terms = fund.terms
    next_day = terms.day_of(work.now) + ONE_DAY
    with suppress(CalendarUnknown):
        next_day = fund.calendar.on_or_after(next_day)
    correction = Correction.objects.create(
        fund=fund,
        instruction=instruction,
        breach=breach,
        clause=clause,
        major=major,
        raised_by=by,
        raised_at=work.now,
        reply_due=terms.moment(next_day, terms.working_hours.periods[0][0]),
        correct_by=terms.close_of(correct_by or next_day),
    )
    work.record(
        "correction.raised",
        correction.subject,
        breach=breach,
        major=major,
        correct_by=correction.correct_by,
    )
    message = say("Reply by %(due)s.", due=correction.reply_due)
    tell(work, correction, fund.manager_id, "correction_raised", message)
    if major:
        message = say("It must be reported to the regulator.")
        tell(work, correction, fund.custodian_id, "report_to_regulator", message)
    return correction


def reply(correction: Correction, text: str, *, by: User) -> None:
    with _adding(correction, "replied", text, by) as (work, text):
        require(speaks_for_manager(by, correction.fund, work.now))
        _require_first(correction.replied_at)
        correction.reply, correction.replied_by, correction.replied_at = text, by, work.now
        message = say("The manager has replied.")
        tell(work, correction, correction.fund.custodian_id, "correction_replied", message)


def mark_corrected(correction: Correction, text: str, *, by: User) -> None:
    with _adding(correction, "corrected", text, by) as (work, text):
        correction.fund.require_operator(by)
        _require_first(correction.corrected_at)
        correction.closing_note = text
        correction.corrected_by = by
        correction.corrected_at = work.now


def mark_reported(correction: Correction, text: str, *, by: User) -> None:
    with _adding(correction, "reported", text, by) as (work, text):
        correction.fund.require_operator(by)
        _require_first(correction.reported_at)
        correction.report_note, correction.reported_by, correction.reported_at = text, by, work.now


def tell(
    work: Work, correction: Correction, organisation_id: int, kind: str, news: Message
) -> None:
    fund = correction.fund
    message = say(
        "%(fund)s, correction notice %(number)s: %(news)s",
        fund=fund.code,
        number=correction.pk,
        news=news,
    )
    work.alert(organisation_id, kind, message, correction.get_absolute_url(), fund=fund)


@contextmanager
def _adding(correction: Correction, what: str, text: str, by: User) -> Iterator[tuple[Work, str]]:
    text = written("text", text, limit=LONGEST_TEXT)
    action = f"correction.{what}"
    with working([correction.fund], action, by=by, subject=correction.subject) as work:
        correction.refresh_from_db()
        yield work, text
        correction.save()
        work.record(action, correction.subject, note=text)


def _require_first(done_at: object) -> None:
    if done_at:
        raise Conflict("wrong_state", say("This is on record already."))
