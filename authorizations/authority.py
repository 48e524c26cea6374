"""Who may sign for a fund at a moment. Always worked out from the times, never by a worker."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Exists, OuterRef, Q, QuerySet

from authorizations.models import Grant, Notice, Period, Suspension
from custody.funds.models import Fund
from custody.parties.models import User
from custody.prepared import prepared
from rulebook.authority import Payment, SigningRole, roles_needed, unauthorized
from rulebook.messages import say
from rulebook.problems import Finding

NO_NOTICE = unauthorized(say("No authorization notice is in force for this fund."))


@dataclass(frozen=True)
class Authority:
    notice: Notice | None = None
    grants: Mapping[int, Grant] = field(default_factory=dict)  # Live ones only, by user id.

    def roles_needed(self, payment: Payment) -> list[SigningRole]:
        return roles_needed(self.notice.signing_steps, payment) if self.notice else []

    def holds(self, user: User, *roles: SigningRole) -> bool:
        grant = self.grants.get(user.pk)
        return grant is not None and not grant.rights.roles.isdisjoint(roles)

    def may_enter(self, user: User) -> bool:
        """Whether they hold a step that comes first, for some amount."""
        for step in self.notice.signing_steps if self.notice else ():
            if self.holds(user, step.role):
                return True
            if step.above is None:
                break
        return False

    def without_passkey_of(self, user: User) -> "Authority":
        """For a trial, which comes before anything is signed."""
        if user.pk not in self.grants:
            return self
        grant = copy(self.grants[user.pk])
        grant.rights = replace(grant.rights, passkey="")
        return replace(self, grants={**self.grants, user.pk: grant})

    def objection(
        self, user: User, role: SigningRole, payment: Payment, sent_today: Decimal = Decimal(0)
    ) -> Finding | None:
        if self.notice is None:
            return NO_NOTICE
        if user.pk not in self.grants:
            message = say("%(name)s has no authority under the notice in force.", name=user.name)
            return unauthorized(message)
        return self.grants[user.pk].rights.objection(user.name, role, payment, sent_today)


def authority_of(fund: Fund, at: datetime) -> Authority:
    return authorities_of([fund.pk], at)[fund.pk]


def authorities_of(fund_ids: Collection[int], at: datetime) -> dict[int, Authority]:
    authorities = dict.fromkeys(fund_ids, Authority())
    for fund, notice, live in _in_force(fund_ids, at):
        whole = as_written(notice)
        authorities[fund] = Authority(
            whole.notice, {u: g for u, g in whole.grants.items() if u in live}
        )
    return authorities


@lru_cache(maxsize=4096)
def as_written(notice_id: int) -> Authority:
    """A notice's steps and grants never change. Whether each is live is asked every time."""
    notice = Notice.objects.get(pk=notice_id)
    return Authority(
        notice, {grant.user_id: grant for grant in notice.grants.select_related("user")}
    )


def pinned_passkeys(user: User, fund_ids: Collection[int], at: datetime) -> set[str]:
    notices = periods_in_force(at).filter(fund__in=fund_ids).values("notice")
    pins = live_grants(at).filter(user=user, notice__in=notices).exclude(passkey="")
    return set(pins.values_list("passkey", flat=True))


def periods_in_force(at: datetime) -> QuerySet[Period]:
    return Period.objects.filter(Q(active_to=None) | Q(active_to__gt=at), active_from__lte=at)


def live_grants(at: datetime) -> QuerySet[Grant]:
    """Grants within their validity whose holders are neither suspended nor deactivated."""
    suspended = Suspension.objects.filter(
        # A paper notice can be sent before a suspension and keyed in after it.
        Q(last_notice__gte=OuterRef("notice")) | Q(at__gt=OuterRef("notice__sent_at")),
        user=OuterRef("user"),
        manager=OuterRef("notice__manager"),
        at__lte=at,
    )
    return Grant.objects.filter(
        Q(valid_from=None) | Q(valid_from__lte=at),
        Q(valid_to=None) | Q(valid_to__gt=at),
        Q(user__deactivated_at=None) | Q(user__deactivated_at__gt=at),
        ~Exists(suspended),
    )


@prepared
def _in_force(fund_ids: Collection[int], at: datetime) -> QuerySet[Period, Any]:
    live = live_grants(at).filter(notice=OuterRef("notice")).order_by().values("user")
    periods = periods_in_force(at).filter(fund__any=fund_ids)
    return periods.values_list("fund", "notice", ArraySubquery(live))
