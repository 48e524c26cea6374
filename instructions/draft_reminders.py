"""Telling a draft's signers what it needs, and that its cut-off is near."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from django.db.models import QuerySet, prefetch_related_objects
from django.urls import reverse

from authorizations.authority import authority_of
from custody.funds.models import Fund
from custody.parties.models import User
from custody.prepared import prepared
from custody.refusals import Refusal
from custody.rows import update_all
from custody.work import Work
from instructions import signing
from instructions.desk import headed
from instructions.models import Draft, DraftState
from instructions.timetable import next_reminder, reminder_is_due
from rulebook.messages import Message, say

MOST_TOLD_SINGLY = 5


def remind_signers(work: Work, fund: Fund) -> None:
    """Tell those who can still sign a draft that its cut-off is near."""
    if not (drafts := _due(fund.pk, work.now)):
        return
    prefetch_related_objects(drafts, "fund", signing.WITH_SIGNERS)
    authority = authority_of(fund, work.now)
    due: defaultdict[datetime, list[tuple[Draft, set[User]]]] = defaultdict(list)
    for draft in drafts:
        if reminder_is_due(draft.send_by, draft.reminded_at, work.now) and work.now < draft.send_by:
            signed = [signer.user for signer in signing.signers_of(draft)]
            people = {
                user
                for role in signing.roles_left(draft, authority)
                for user in signing.who_can_sign(authority, role, draft.payment, signed)
            }
            due[draft.send_by].append((draft, people))
        draft.reminded_at = work.now
        plan_reminder(draft, draft.send_by)
    for send_by, told in due.items():
        message = say("Sign it by %(due)s.", due=fund.terms.local(send_by))
        tell_signers(work, told, "sign_soon", message, send_by)
    update_all(drafts, ["reminded_at", "next_look_at"])


def replan_drafts(fund: Fund, now: datetime) -> None:
    """Follow a change of terms or calendar."""
    drafts = list(fund.drafts.filter(state=DraftState.SIGNING))
    for draft in drafts:
        with suppress(Refusal):  # Its value date is gone, which its page and signing both say.
            plan_reminder(draft, signing.schedule_of(draft, now).send_by.at)
    update_all(drafts, ["send_by", "next_look_at"])


def plan_reminder(draft: Draft, send_by: datetime) -> None:
    draft.send_by, draft.next_look_at = send_by, next_reminder(send_by, draft.reminded_at)


def tell_signers(
    work: Work,
    drafts: Iterable[tuple[Draft, Iterable[User]]],
    kind: str,
    message: Message,
    until: datetime | None = None,
) -> None:
    """Each draft comes with the people to tell. Many for the same people make one alert."""
    by_people: defaultdict[frozenset[User], list[Draft]] = defaultdict(list)
    for draft, people in drafts:
        by_people[frozenset(people)].append(draft)
    for people, theirs in by_people.items():
        fund = theirs[0].fund
        if len(theirs) > MOST_TOLD_SINGLY:
            many = say(
                "%(fund)s, %(count)s drafts: %(news)s",
                fund=fund.code,
                count=len(theirs),
                news=message,
            )
            news = [(many, reverse("to-sign"))]
        else:
            news = [(headed(draft, message), draft.get_absolute_url()) for draft in theirs]
        for text, path in news:
            work.alert(fund.manager_id, kind, text, path, fund=fund, only=people, until=until)


@prepared
def _due(fund: int, now: datetime) -> QuerySet[Draft]:
    return Draft.objects.filter(fund=fund, next_look_at__lte=now)
