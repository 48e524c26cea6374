"""The frame of every operation: lock, read the clock, act, then write the journal and alerts."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from custody.alerts.models import Alert
from custody.alerts.outbox import Announcement, queue
from custody.funds.locking import locked
from custody.funds.models import Fund
from custody.journal.chain import Event, append
from custody.languages import in_each_language
from custody.parties.models import User
from custody.refusals import Refusal
from custody.rows import new
from rulebook.messages import Message


@dataclass
class Work:
    funds: Sequence[Fund]
    action: str
    by: User | None
    now: datetime
    events: list[Event] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)
    announcements: list[Announcement] = field(default_factory=list)

    def record(self, action: str, subject: str, **details: object) -> None:
        self.events.append(Event(action, subject, self.by, details))

    def record_automatic(self, action: str, subject: str, **details: object) -> None:
        """What follows from the rules is nobody's act, whoever's request brought it about."""
        self.events.append(Event(action, subject, None, details))

    def alert(
        self,
        organisation_id: int,
        kind: str,
        message: Message,
        path: str,
        *,
        fund: Fund | None = None,
        instruction_id: int | None = None,
        only: Iterable[User] | None = None,
        until: datetime | None = None,
    ) -> None:
        """Tell everyone in an organisation, or `only` these people. `path` is where to act."""
        recipients = sorted(user.pk for user in only or ())
        if only is None or recipients:
            self.alerts.append(
                new(
                    Alert,
                    organisation_id=organisation_id,
                    recipients=recipients,
                    kind=kind,
                    fund_id=fund.pk if fund else None,
                    instruction_id=instruction_id,
                    path=path,
                    texts=in_each_language(message),
                    created_at=self.now,
                    useful_until=until,
                )
            )

    def record_refusal(self, refusal: Refusal, subject: str) -> None:
        if refusal.journalled:
            self.record("refused", subject, attempted=self.action, code=refusal.code)


@contextmanager
def working(
    funds: Sequence[Fund], action: str, *, by: User | None, subject: str = "", general: bool = False
) -> Iterator[Work]:
    """One transaction, recorded in each fund's journal, or in the general one if there are none.

    A refusal rolls the work back, and is then journalled in a transaction of its own.
    """
    try:
        with locked(funds, general=general) as now:
            work = Work(funds, action, by, now)
            yield work
            _finish(work)
    except Refusal as refusal:
        if refusal.journalled:
            with locked(funds) as now:
                work = Work(funds, action, by, now)
                work.record_refusal(refusal, subject)
                _finish(work)
        raise


def _finish(work: Work) -> None:
    chains: Sequence[Fund | None] = work.funds or [None]
    for fund in chains:
        append(fund, work.events, at=work.now)
    queue(work.alerts, work.announcements)
