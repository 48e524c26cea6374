"""The terms of an authorization notice: signing steps, and what one grant covers."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from rulebook.kinds import MANAGER_KINDS, Kind
from rulebook.messages import Message, say
from rulebook.money import CURRENCIES, DEFAULT_CURRENCY
from rulebook.problems import Finding, Level


class SigningRole(StrEnum):
    MAKER = "maker"
    CHECKER = "checker"
    APPROVER = "approver"
    DIRECT = "direct"

    @property
    def label(self) -> Message:
        return _ROLE_LABELS[self]


_ROLE_LABELS = {
    SigningRole.MAKER: say("Maker"),
    SigningRole.CHECKER: say("Checker"),
    SigningRole.APPROVER: say("Approver"),
    SigningRole.DIRECT: say("Direct sender"),
}


class Payment(NamedTuple):
    """The part of an instruction that authority depends on."""

    kind: Kind
    amount: Decimal
    currency: str


class Step(NamedTuple):
    role: SigningRole
    above: Decimal | None = None
    currency: str = DEFAULT_CURRENCY

    def applies_to(self, payment: Payment) -> bool:
        return (
            self.above is None or payment.currency != self.currency or payment.amount > self.above
        )


class Limit(NamedTuple):
    single: Decimal | None = None
    daily: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Rights:
    """No kinds means every kind, and no limits means any amount in any currency."""

    roles: frozenset[SigningRole]
    kinds: frozenset[Kind] = frozenset()
    limits: Mapping[str, Limit] = field(default_factory=dict)
    valid_from: datetime | None = None
    valid_to: datetime | None = None  # Exclusive.
    passkey: str = ""  # The fingerprint of the only passkey that signs. Empty needs none.

    def valid_at(self, moment: datetime) -> bool:
        return (self.valid_from is None or self.valid_from <= moment) and (
            self.valid_to is None or moment < self.valid_to
        )

    def covers(self, kind: Kind) -> bool:
        return not self.kinds or kind in self.kinds

    def objection_to_means(self, name: str, passkey: str) -> Finding | None:
        """`passkey` is the fingerprint of the one that signed, or "" for any other means."""
        if self.passkey in ("", passkey):
            return None
        message = say("%(name)s must sign with the passkey that the notice names.", name=name)
        return Finding("passkey_required", Level.BLOCK, message)

    def objection(
        self, name: str, role: SigningRole, payment: Payment, sent_today: Decimal = Decimal(0)
    ) -> Finding | None:
        """Why `name` may not sign. Others read this, so it gives no figure from the notice."""
        limit = self.limits.get(payment.currency, Limit())
        if role not in self.roles:
            return unauthorized(say("%(name)s is not a %(role)s.", name=name, role=role.label))
        if not self.covers(payment.kind):
            message = say(
                "%(name)s may not sign this kind: %(kind)s.", name=name, kind=payment.kind.label
            )
            return unauthorized(message)
        if self.limits and payment.currency not in self.limits:
            return unauthorized(
                say("%(name)s may not sign in %(currency)s.", name=name, currency=payment.currency)
            )
        if limit.single is not None and payment.amount > limit.single:
            message = say("This is above the limit of %(name)s for one instruction.", name=name)
            return Finding("over_limit", Level.BLOCK, message)
        if limit.daily is not None and sent_today + payment.amount > limit.daily:
            message = say("This would take %(name)s over the limit for one day.", name=name)
            return Finding("over_daily_limit", Level.BLOCK, message)
        return None


def unauthorized(message: Message) -> Finding:
    return Finding("not_authorized", Level.BLOCK, message)


def roles_needed(steps: Sequence[Step], payment: Payment) -> list[SigningRole]:
    return [step.role for step in steps if step.applies_to(payment)]


def can_be_completed_from(start: datetime, steps: Sequence[Step], grants: Sequence[Rights]) -> bool:
    """At `start`, or at any later moment at which a grant becomes valid."""
    moments = {
        start,
        *(each.valid_from for each in grants if each.valid_from and each.valid_from > start),
    }
    return any(can_be_completed(steps, [g for g in grants if g.valid_at(at)]) for at in moments)


def can_be_completed(
    steps: Sequence[Step], grants: Sequence[Rights], tier: Step | None = None
) -> bool:
    """Whether different people could sign the smallest payment, or the smallest in `tier`."""
    return any(
        can_fill(
            [
                {n for n, rights in enumerate(grants) if not rights.objection("", role, payment)}
                for role in roles_needed(steps, payment)
            ]
        )
        for payment in _smallest_payments(tier)
    )


def can_fill(candidates: Sequence[Collection[int]]) -> bool:
    """Whether each step can have a signer of its own: a bipartite matching."""
    step_of: dict[int, int] = {}

    def place(step: int, tried: set[int]) -> bool:
        for person in candidates[step]:
            if person not in tried:
                tried.add(person)
                if person not in step_of or place(step_of[person], tried):
                    step_of[person] = step
                    return True
        return False

    return all(place(step, set()) for step in range(len(candidates)))


def _smallest_payments(tier: Step | None) -> Iterator[Payment]:
    for currency in [tier.currency] if tier else CURRENCIES:
        unit = Decimal(1).scaleb(-CURRENCIES[currency].decimals)
        for kind in MANAGER_KINDS:
            yield Payment(kind, unit + ((tier and tier.above) or 0), currency)
