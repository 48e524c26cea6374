from collections.abc import Callable
from copy import copy
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from django.contrib.postgres.indexes import OpClass
from django.db import models
from django.db.models import Q
from django.db.models.functions import Upper
from django.urls import reverse
from django_fsm import FSMField, transition

from authorizations.authority import Authority
from custody.database import WithProtectedState
from custody.funds.models import Fund, TermsVersion, calendar_of, terms_of
from custody.parties.models import User, optional_user
from instructions.models import guards
from instructions.models.choices import OPEN, Channel, Ground, Responsible, State
from instructions.models.findings import WithFindings
from instructions.models.form import PaymentForm
from instructions.models.pauses import Hold, Revocation
from rulebook.calendar import Calendar
from rulebook.cutoffs import Deadline, Schedule, schedule
from rulebook.kinds import Kind
from rulebook.problems import Level
from rulebook.terms import Terms
from rulebook.terms.parts import Sourced

# Those whose cash is not settled for good, and which every operation must therefore see.
UNSETTLED = Q(state__in=OPEN) & (
    Q(funded_at=None) | Q(short_since__isnull=False) | Q(kind=Kind.IPO.value)
)


@cache
def _list_path() -> str:
    """Reversed once, since a batch wants the address of each of thousands."""
    return reverse("instructions")


def _when(*conditions: Callable[["Instruction"], bool]) -> list[Callable[[Any], bool]]:
    """django-fsm types a condition as taking any model."""
    return list(conditions)


class Signed(NamedTuple):
    """A signature, in as much detail as an instruction's readers want."""

    user_id: int
    username: str
    name: str
    role: str
    at: datetime

    @classmethod
    def by(cls, user: User, role: str, at: datetime) -> "Signed":
        return cls(user.pk, user.username, user.name, role, at)

    def still_holds(self, authority: Authority) -> bool:
        grant = authority.grants.get(self.user_id)
        return grant is not None and self.role in grant.roles


class Instruction(WithProtectedState, WithFindings, PaymentForm):
    channel = models.CharField(max_length=10, choices=Channel)
    keyed_by = optional_user(db_index=False)
    terms_version = models.ForeignKey(
        TermsVersion, models.PROTECT, db_index=False, related_name="+"
    )
    received_at = models.DateTimeField()  # When it reached us. Decides lateness only.
    sent_at = models.DateTimeField()  # Read under the lock. Decides authority.

    state = FSMField(choices=State, default=State.RECEIVED, protected=True)
    hold = models.ForeignKey(Hold, models.PROTECT, null=True, db_index=False, related_name="+")
    revocation = models.ForeignKey(
        Revocation, models.PROTECT, null=True, db_index=False, related_name="+"
    )
    was_paused = models.BooleanField(default=False)  # Spares each deadline a query.
    call = models.CharField(max_length=500, blank=True)
    verified_by = optional_user(db_index=False)
    verified_at = models.DateTimeField(null=True)
    executed_by = optional_user(db_index=False)
    closed_at = models.DateTimeField(null=True)
    ground = models.CharField(max_length=30, choices=Ground, blank=True)
    note = models.TextField(blank=True)

    pay_on = models.DateField()  # The value date, unless carried over or made a holiday.
    send_by = models.DateTimeField()
    rule = models.CharField(max_length=12)
    clause = models.CharField(max_length=40, blank=True)
    assumed = models.BooleanField(default=False)
    counted_at = models.DateTimeField()  # When it counts as received: perhaps when its cash came.
    execute_by = models.DateTimeField()

    funded_at = models.DateTimeField(null=True)
    short_since = models.DateTimeField(null=True)
    cash_came_at = models.DateTimeField(null=True)

    next_look_at = models.DateTimeField(null=True)  # When the sweep has something to do here.
    reminded_at = models.DateTimeField()
    escalated_for = models.CharField(max_length=10, blank=True)
    responsible = models.CharField(max_length=12, choices=Responsible, blank=True)

    signed: list[Signed] | None = None  # Until `load_signed`.

    class Meta:
        constraints = guards.CONSTRAINTS
        triggers = guards.TRIGGERS
        indexes = [
            models.Index(
                fields=["fund", "execute_by"], condition=Q(state__in=OPEN), name="open_instructions"
            ),
            models.Index(
                fields=["next_look_at"],
                condition=Q(next_look_at__isnull=False),
                name="instructions_to_look_at",
            ),
            models.Index(
                fields=["fund", "next_look_at"],
                condition=Q(next_look_at__isnull=False),
                name="funds_to_look_at",
            ),
            models.Index(
                fields=["fund", "pay_on"], condition=UNSETTLED, name="unsettled_instructions"
            ),
            models.Index(fields=["value_date", "fund"], name="instructions_by_value_date"),
            models.Index(fields=["amount", "fund", "pay_on"], name="instructions_by_amount"),
            models.Index(
                fields=["fund", "fee_month"], condition=~Q(fee_month=""), name="fees_by_month"
            ),
            *(
                models.Index(OpClass(Upper(name), "text_pattern_ops"), name=f"search_by_{name}")
                for name in ("reference", "payee_name")
            ),
            models.Index(
                fields=["closed_at"], condition=Q(state="rejected"), name="lately_rejected"
            ),
            models.Index(fields=["fund", "sent_at"], name="instructions_by_day_sent"),
            models.Index(fields=["payee_account", "fund"], name="instructions_by_payee"),
        ]

    def get_absolute_url(self) -> str:
        return f"{_list_path()}/{self.pk}"

    @property
    def subject(self) -> str:
        return f"instruction:{self.pk}"

    @property
    def terms(self) -> Terms:
        return terms_of(self.terms_version_id)

    @property
    def calendar(self) -> Calendar:
        return calendar_of(self.fund.calendar_version_id, self.terms.calendar)

    @property
    def fund_as_received(self) -> Fund:
        """With the terms that this keeps, for a check that is run again."""
        fund = copy(self.fund)
        fund.terms_version_id = self.terms_version_id
        return fund

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def is_late(self) -> bool:
        return self.counted_at > self.send_by

    @property
    def is_short(self) -> bool:
        return self.short_since is not None and self.funded_at is None

    @property
    def rejected_by_rule(self) -> bool:
        """Then its findings say why, in each language, and its note only repeats them."""
        blocked = any(finding["level"] == Level.BLOCK for finding in self.findings)
        return blocked or self.ground == Ground.EXPIRED

    @property
    def close(self) -> datetime:
        return self.terms.close_of(self.pay_on)

    @property
    def deadline(self) -> Deadline:
        source = Sourced(clause=self.clause or None, assumed=self.assumed)
        return Deadline(self.terms.local(self.send_by), self.rule, source)

    @deadline.setter
    def deadline(self, deadline: Deadline) -> None:
        self.send_by, self.rule = deadline.at, deadline.rule
        self.clause, self.assumed = deadline.source.clause or "", deadline.source.assumed

    def schedule_on(self, day: date) -> Schedule:
        return schedule(self.terms, self.calendar, Kind(self.kind), day, self.arrive_by)

    @property
    def counts_once_funded(self) -> bool:
        rule = self.terms.funding.received_once_funded.value
        return rule == "always" or (rule == "timed" and bool(self.schedule_on(self.pay_on).arrival))

    def restate_lateness(self) -> None:
        self.drop_finding("late")
        if self.is_late:
            self.drop_finding("after_advised_time")
            self.add_finding(self.deadline.lateness(self.counted_at))

    def is_unhindered(self) -> bool:
        return self.hold_id is None and self.revocation_id is None

    def is_funded(self) -> bool:
        return self.funded_at is not None

    def revocation_is_requested(self) -> bool:
        return self.revocation_id is not None

    @transition(
        state, source=State.RECEIVED, target=State.VERIFIED, conditions=_when(is_unhindered)
    )
    def verify(self, *, by: User, at: datetime) -> None:
        self.verified_by, self.verified_at = by, at

    @transition(
        state,
        source=State.VERIFIED,
        target=State.EXECUTED,
        conditions=_when(is_unhindered, is_funded),
    )
    def execute(self, *, by: User, at: datetime) -> None:
        self.executed_by, self.closed_at = by, at

    @transition(state, source=OPEN, target=State.REJECTED)
    def reject(self, ground: str, note: str, *, at: datetime) -> None:
        self.ground, self.note, self.closed_at = ground, note, at

    @transition(state, source=OPEN, target=State.REVOKED, conditions=_when(revocation_is_requested))
    def revoke(self, *, at: datetime) -> None:
        self.closed_at = at
