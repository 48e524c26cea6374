"""Making and ending API keys. A key skips the second factor, so it starts read-only."""

from datetime import timedelta

from django.conf import settings
from django.db.models import Q, QuerySet

from custody.accounts.approvals import ask
from custody.accounts.models import AccountRequest
from custody.parties.keys import hash_secret, new_secret
from custody.parties.models import ApiKey, Role, User
from custody.refusals import NotPermitted, malformed, written
from custody.work import working
from rulebook.messages import say

LONGEST_DAYS = 366


def key_owners(user: User) -> QuerySet[User]:
    """Oneself, and for a representative the manager's systems. Never an administrator's choice."""
    owners = Q(pk=user.pk)
    if user.role == Role.REPRESENTATIVE:
        owners |= Q(organisation=user.organisation_id, role=Role.SYSTEM, deactivated_at=None)
    return User.objects.filter(owners).order_by("pk")


def create_key(owner: User, *, name: str, days: int, to_act: bool, by: User) -> str:
    """Returns the key, which is never shown again."""
    name = written("name", name, limit=64)
    if not 1 <= days <= LONGEST_DAYS:
        message = say("A key lasts 1 to %(most)s days.", most=LONGEST_DAYS)
        raise malformed("days", "invalid_period", message)
    with working([], "key.create", by=by, subject=owner.subject) as work:
        if owner not in key_owners(by):
            raise NotPermitted
        secret = new_secret()
        key = ApiKey.objects.create(
            user=owner,
            name=name,
            secret_hash=hash_secret(secret),
            may_act=to_act and settings.DEMO,
            made_by=by,
            created_at=work.now,
            expires_at=work.now + timedelta(days=days),
        )
        work.record("key.created", key.subject, owner=owner.pk, may_act=key.may_act)
        if to_act and not key.may_act:
            ask(work, AccountRequest.Kind.LET_KEY_ACT, owner, by=by, key=key)
    return secret


def revoke_key(key: ApiKey, *, by: User) -> None:
    with working([], "key.revoke", by=by, subject=key.subject) as work:
        if by.role != Role.ADMIN and key.user not in key_owners(by):
            raise NotPermitted
        if ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=work.now):
            work.record("key.revoked", key.subject)
