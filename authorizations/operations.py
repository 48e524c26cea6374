"""Sending, confirming and ending notices. They span funds, so all take the general lock."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from authorizations import periods
from authorizations.models import UNSETTLED, Grant, Notice, NoticeState, Period
from authorizations.proposal import Proposal, digest_of, draw_up
from custody.documents.uploads import store
from custody.funds.models import Fund
from custody.parties.models import Role, User
from custody.refusals import Conflict, Forbidden, Outcome, malformed, written
from custody.work import Work, working
from rulebook.messages import Message, say


def send_notice(
    proposal: Proposal, *, by: User, arrived_at: datetime | None = None
) -> Outcome[Notice]:
    """The representative sends a notice, or an operator keys in one that arrived on paper."""
    notice, grants = draw_up(proposal)
    with working(proposal.funds, "notice.send", by=by, general=True) as work:
        if arrived_at:
            proposal.funds[0].require_operator(by)
            _check_paper(proposal, arrived_at, work.now)
        else:
            by.require_representative(notice.manager_id)

        same_reference = Notice.objects.filter(
            manager=notice.manager_id,
            custodian=notice.custodian_id,
            reference=notice.reference,
            state__in=UNSETTLED,
        )
        if earlier := same_reference.first():
            notice.salt = earlier.salt
            if earlier.digest != digest_of(notice, grants, proposal.funds):
                raise Conflict("reference_conflict", say("Another notice has this reference."))
            return Outcome(earlier, repeat=True)

        notice.entered_by, notice.sent_at = by, arrived_at or work.now
        notice.on_paper = arrived_at is not None
        notice.save()
        store(proposal.uploads)
        Grant.objects.bulk_create(grants)
        Period.objects.bulk_create(Period(notice=notice, fund=f) for f in set(proposal.funds))
        work.record("notice.sent", notice.subject, digest=notice.digest, on_paper=notice.on_paper)
        message = say("Notice %(reference)s awaits confirmation.", reference=notice.reference)
        tell_custodian(work, notice, "notice_sent", message)
    return Outcome(notice)


def confirm_notice(notice: Notice, *, call: str, by: User) -> None:
    """Confirm after calling the manager back. A short notice period is recorded, not refused."""
    call = written("call", call)
    with _deciding(notice, "notice.confirm", by) as work:
        if notice.entered_by_id == by.pk:
            raise Forbidden("same_person", say("Someone else must confirm what you entered."))
        if not notice.on_paper and not notice.entered_by.is_active:
            raise Conflict("deactivated", say("Whoever asked for this has since been deactivated."))
        later = Notice.objects.filter(state=NoticeState.CONFIRMED, sent_at__gt=notice.sent_at)
        if later.filter(funds__in=notice.periods.filter(void=False).values("fund")).exists():
            raise Conflict("superseded", say("A notice sent after this one is already confirmed."))
        notice.confirm(call)
        originals_due = []
        for period in notice.periods.filter(void=False).select_related("fund"):
            for earlier in periods.earlier_not_in_force(period, work.now):
                _supersede(work, earlier)
            effect = periods.effect_of(notice, period.fund, work.now)
            periods.schedule(period, effect, work.now)
            originals_due.append(effect.original_due)
        notice.original_due = min(filter(None, originals_due), default=None)
        work.record("notice.confirmed", notice.subject, call=call, periods=_periods(notice))
        message = say("Notice %(reference)s was confirmed.", reference=notice.reference)
        tell_representatives(work, notice, "notice_confirmed", message)


def decline_notice(notice: Notice, *, reason: str, by: User) -> None:
    reason = written("reason", reason)
    with _deciding(notice, "notice.decline", by) as work:
        notice.decline(reason)
        notice.periods.update(void=True)
        work.record("notice.declined", notice.subject, reason=reason)
        message = say("Notice %(reference)s was declined.", reference=notice.reference)
        tell_representatives(work, notice, "notice_declined", message)


def withdraw_notice(notice: Notice, *, reason: str, by: User) -> None:
    reason = written("reason", reason)
    with changing(notice, "notice.withdraw", by) as work:
        by.require_representative(notice.manager_id)
        if not can_be_withdrawn(notice, work.now):
            message = say("Only a notice that has yet to take effect can be withdrawn.")
            raise Conflict("wrong_state", message)
        notice.withdraw(reason)
        for period in notice.periods.all():
            periods.void(period, work.now)
        work.record("notice.withdrawn", notice.subject, reason=reason)
        message = say("Notice %(reference)s was withdrawn.", reference=notice.reference)
        tell_custodian(work, notice, "notice_withdrawn", message)


def record_original(notice: Notice, *, by: User) -> None:
    """The paper original has arrived, which some terms want before a first notice starts."""
    with changing(notice, "notice.original", by) as work:
        work.funds[0].require_operator(by)
        if notice.original_received_at or notice.state not in UNSETTLED:
            raise Conflict("wrong_state", say("No original is awaited for this notice."))
        notice.original_received_at = work.now
        for period in notice.periods.filter(awaits_original=True).select_related("fund"):
            periods.schedule(period, periods.effect_of(notice, period.fund, work.now), work.now)
        work.record("notice.original_received", notice.subject, periods=_periods(notice))


def can_be_withdrawn(notice: Notice, now: datetime) -> bool:
    return notice.state in UNSETTLED and not notice.periods.filter(active_from__lte=now).exists()


def tell_custodian(work: Work, notice: Notice, kind: str, message: Message) -> None:
    work.alert(notice.custodian_id, kind, message, notice.get_absolute_url())


def tell_representatives(work: Work, notice: Notice, kind: str, message: Message) -> None:
    people = User.objects.filter(
        organisation=notice.manager_id, role=Role.REPRESENTATIVE, deactivated_at=None
    )
    work.alert(notice.manager_id, kind, message, notice.get_absolute_url(), only=people)


@contextmanager
def changing(notice: Notice, action: str, by: User | None) -> Iterator[Work]:
    funds = list(Fund.objects.filter(notices=notice))
    with working(funds, action, by=by, subject=notice.subject, general=True) as work:
        notice.refresh_from_db()
        yield work
        notice.save()


@contextmanager
def _deciding(notice: Notice, action: str, by: User) -> Iterator[Work]:
    with changing(notice, action, by) as work:
        work.funds[0].require_operator(by)
        if notice.state != NoticeState.PENDING:
            raise Conflict("wrong_state", say("This notice no longer awaits confirmation."))
        notice.decided_by, notice.decided_at = by, work.now
        yield work


def _supersede(work: Work, period: Period) -> None:
    periods.void(period, work.now)
    notice = period.notice
    if not notice.periods.filter(void=False).exists():
        notice.supersede()
        notice.save(update_fields=["state"])
    work.record_automatic("notice.superseded", notice.subject, fund=period.fund.code)


def _check_paper(proposal: Proposal, arrived_at: datetime, now: datetime) -> None:
    if not proposal.scan:
        raise malformed("scan", "required", say("Attach the scan of the paper."))
    if arrived_at > now:
        raise malformed("arrived_at", "future_time", say("This time has not come yet."))


def _periods(notice: Notice) -> list[dict[str, object]]:
    fields = ("fund__code", "active_from", "active_to", "short_notice")
    return [
        dict(zip(("fund", *fields[1:]), row, strict=True))
        for row in notice.periods.order_by("fund__code").values_list(*fields)
    ]
