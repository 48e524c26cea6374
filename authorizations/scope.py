"""What a user may see. Every read starts here, so that another's object is simply not found."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet

from authorizations.authority import as_written, live_grants, periods_in_force
from authorizations.models import Notice, Period
from custody import clock
from custody.funds.models import Fund
from custody.parties.models import ROLES_BY_SIDE, Role, Side, User
from custody.prepared import prepared
from custody.refusals import NotFound, malformed
from rulebook.messages import say


def visible_funds(user: User) -> QuerySet[Fund]:
    if user.on_custodian_side:
        return Fund.objects.filter(custodian=user.organisation_id)
    if user.on_manager_side:
        return seen_by(user.organisation_id, user.pk, clock.now())
    return Fund.objects.none()


def within_sight(user: User) -> Q:
    """For large tables. Given the ids, the planner knows how few of the rows are a manager's."""
    if user.on_custodian_side:
        return Q(fund__in=visible_funds(user))
    return Q(fund__any=[pk for (pk,) in _ids_seen_by(user.organisation_id, user.pk, clock.now())])


def funds_granted_to(user: User) -> QuerySet[Fund]:
    return Fund.objects.filter(pk__in=_granted(user.pk, clock.now()))


def funds_to_enter_for(user: User) -> QuerySet[Fund]:
    """Only decides what pages offer. The operation decides what is allowed."""
    now = clock.now()
    granted = live_grants(now).filter(user=user).values("notice")
    periods = periods_in_force(now).filter(notice__in=granted)
    notices = periods.values_list("notice", flat=True).distinct()
    as_maker = [notice for notice in notices if as_written(notice).may_enter(user)]
    return Fund.objects.filter(pk__in=periods.filter(notice__in=as_maker).values("fund"))


def visible_funds_by_code(user: User, codes: Collection[str]) -> dict[str, Fund]:
    storable = [code for code in codes if code.isprintable()]
    return {
        fund.code: fund
        for fund in _with_codes(storable, user.organisation_id, user.pk, clock.now())
    }


def visible_fund(user: User, code: str) -> Fund:
    try:
        return visible_funds_by_code(user, [code])[code]
    except KeyError:
        raise NotFound from None


def visible_notices(user: User) -> QuerySet[Notice]:
    """A notice is confidential to the representative and the custodian's staff."""
    if user.on_custodian_side:
        return Notice.objects.filter(custodian=user.organisation_id)
    if user.role == Role.REPRESENTATIVE:
        return Notice.objects.filter(manager=user.organisation_id)
    return Notice.objects.none()


def nameable_user(username: str, field: str = "grants") -> User:
    """Anyone on a manager's side. An outside adviser is named by username, never from a list."""
    people = User.objects.filter(role__in=ROLES_BY_SIDE[Side.MANAGER], deactivated_at=None)
    if username.isprintable() and (user := people.filter(username=username).first()):
        return user
    message = say("%(name)s is not an active user of a manager.", name=repr(username))
    raise malformed(field, "unknown_user", message)


def seen_by(organisation: int | None, user: int, now: datetime) -> QuerySet[Fund]:
    """An outside adviser sees a fund for as long as its notice names them."""
    own = Q(custodian=organisation) | Q(manager=organisation)
    return Fund.objects.filter(own | Q(pk__in=_granted(user, now)))


def _granted(user: int, now: datetime) -> QuerySet[Period, Any]:
    notices = live_grants(now).filter(user=user).values("notice")
    return periods_in_force(now).filter(notice__in=notices).values("fund")


@prepared
def _with_codes(
    codes: Collection[str], organisation: int | None, user: int, now: datetime
) -> QuerySet[Fund]:
    return seen_by(organisation, user, now).filter(code__any=codes)


@prepared
def _ids_seen_by(organisation: int | None, user: int, now: datetime) -> QuerySet[Fund, tuple[int]]:
    return seen_by(organisation, user, now).values_list("pk")
