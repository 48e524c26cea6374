"""The instructions of one locked fund, changed in memory and written in a fixed few queries."""

from collections.abc import Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from django.db.models import QuerySet

from custody.alerts.outbox import Announcement
from custody.funds.models import Fund
from custody.journal.chain import Event
from custody.parties.models import Side, User
from custody.prepared import prepared
from custody.rows import insert_all, update_all
from custody.work import Work
from instructions.models import OPEN, Hold, Instruction, PaymentForm, Revocation, State
from instructions.models.guards import FIXED_FIELDS
from instructions.models.instruction import UNSETTLED
from instructions.timetable import next_look
from rulebook.banks import masked
from rulebook.messages import Message, say
from rulebook.money import in_minor_units

_CHANGING_FIELDS = {field.name for field in Instruction._meta.fields} - {"id", *FIXED_FIELDS}
_STATES = frozenset(State.values)


class _Act(NamedTuple):
    instruction: Instruction
    action: str
    actor: User | None
    details: dict[str, object]


class _News(NamedTuple):
    instruction: Instruction
    side: Side
    kind: str
    message: Message
    until: datetime | None


class Desk:
    """Holds the instructions asked for, and every other one that time or cash could affect."""

    def __init__(self, work: Work, fund: Fund, ids: Collection[int]) -> None:
        self.work, self.fund, self.now = work, fund, work.now
        self.today = fund.terms.day_of(self.now)
        self.available: dict[str, Decimal] = {}  # By currency, as of the last funding.

        found = {each.pk: each for each in _in_hand(fund.pk, ids, self.now, self.today)}
        self.by_id = {pk: found[pk] for pk in sorted(found) if found[pk].fund_id == fund.pk}
        self.instructions = list(self.by_id.values())
        for instruction in self.instructions:
            instruction.fund = fund
        self._changed: dict[int, Instruction] = {}
        self._acts: list[_Act] = []
        self._news: list[_News] = []

    @property
    def open(self) -> list[Instruction]:
        """In order of receipt."""
        return [instruction for instruction in self.instructions if instruction.is_open]

    def take_all_open(self) -> None:
        self.by_id = self.fund.instructions.filter(state__in=OPEN).in_bulk() | self.by_id
        self.instructions = [self.by_id[pk] for pk in sorted(self.by_id)]

    def add(self, instruction: Instruction) -> None:
        self.instructions.append(instruction)

    def touch(self, instruction: Instruction) -> None:
        if instruction.pk:
            self._changed[instruction.pk] = instruction

    def record(self, instruction: Instruction, action: str, **details: object) -> None:
        self.touch(instruction)
        self._acts.append(_Act(instruction, action, self.work.by, details))

    def record_automatic(self, instruction: Instruction, action: str, **details: object) -> None:
        self.touch(instruction)
        self._acts.append(_Act(instruction, action, None, details))

    def tell(
        self,
        sides: Iterable[Side],
        instruction: Instruction,
        kind: str,
        message: Message,
        until: datetime | None = None,
    ) -> None:
        self._news += [_News(instruction, side, kind, message, until) for side in sides]

    def save(self) -> None:
        """New instructions get their ids here, and only then their journal entries and alerts."""
        self._end_pauses_of_closed()
        new = [instruction for instruction in self.instructions if not instruction.pk]
        for instruction in (*new, *self._changed.values()):
            instruction.next_look_at = next_look(instruction)
            instruction.was_paused |= not instruction.is_unhindered()
        insert_all(new)
        self.by_id |= {instruction.pk: instruction for instruction in new}
        update_all(self._changed.values(), _CHANGING_FIELDS)
        self.work.events += [
            Event(f"instruction.{act.action}", act.instruction.subject, act.actor, act.details)
            for act in self._acts
        ]
        sides = (self.fund.manager_id, self.fund.custodian_id)
        self.work.announcements += [
            Announcement(sides, partial(_event, act, self.fund, self.now))
            for act in self._acts
            if act.action in _STATES
        ]
        for news in self._news:
            self._alert(news)
        self._changed, self._acts, self._news = {}, [], []

    def _end_pauses_of_closed(self) -> None:
        paused = [i for i in self._changed.values() if not i.is_open and not i.is_unhindered()]
        if paused:
            for model in (Hold, Revocation):
                standing = model.objects.filter(instruction__in=paused, ended_at=None)
                standing.update(ended_at=self.now)
        for instruction in paused:
            instruction.hold = instruction.revocation = None

    def _alert(self, news: _News) -> None:
        fund, instruction = self.fund, news.instruction
        self.work.alert(
            fund.manager_id if news.side == Side.MANAGER else fund.custodian_id,
            news.kind,
            headed(instruction, news.message),
            instruction.get_absolute_url(),
            fund=fund,
            instruction_id=instruction.pk,
            until=news.until,
        )


def _event(act: _Act, fund: Fund, now: datetime) -> dict[str, object]:
    instruction = act.instruction
    return {
        "type": f"instruction.{act.action}",
        "timestamp": instruction.terms.local(now).isoformat(),
        "data": {
            "id": instruction.pk,
            "fund": fund.code,
            "reference": instruction.reference,
            "state": act.action,
            "amount": str(instruction.content.amount),
            "currency": instruction.currency,
            "ground": act.details.get("ground"),
        },
    }


@prepared
def _in_hand(fund: int, ids: Collection[int], now: datetime, today: date) -> QuerySet[Instruction]:
    """Three parts, so that each is read from its own index, however much else is open."""
    asked = Instruction.objects.filter(pk__any=ids)
    due = Instruction.objects.filter(fund=fund, next_look_at__lte=now)
    unsettled = Instruction.objects.filter(UNSETTLED, fund=fund, pay_on__lte=today)
    return asked.union(due, unsettled, all=True)


def headed(form: PaymentForm, message: Message) -> Message:
    """An alert can leave the system, so an account that was typed into a reference is masked."""
    reference = form.reference
    for account in (form.payee_account, form.payer_account):
        reference = reference.replace(account, masked(account))
    return say(
        "%(fund)s %(reference)s, %(currency)s %(amount)s: %(news)s",
        fund=form.fund.code,
        reference=reference,
        currency=form.currency,
        amount=in_minor_units(form.amount, form.currency),
        news=message,
    )
