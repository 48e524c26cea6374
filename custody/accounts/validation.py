import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from custody.parties.models import ROLES_BY_SIDE, Organisation, Role, Side, User
from custody.refusals import malformed, written
from rulebook.messages import say

_USERNAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")


def check_person(user: User) -> User:
    """Clean an unsaved user's details. The caller holds the general lock."""
    user.username = user.username.strip().lower()
    if not _USERNAME.fullmatch(user.username):
        message = say("Use up to 64 letters, digits and the signs . _ @ -")
        raise malformed("username", "invalid_username", message)
    if User.objects.filter(username=user.username).exists():
        raise malformed("username", "taken", say("This is already in use."))
    user.name = written("name", user.name, limit=64)
    check_role(user.organisation, user.role)

    user.email = written("email", user.email, limit=254, required=user.role != Role.SYSTEM).lower()
    if user.email:
        try:
            validate_email(user.email)
        except ValidationError:
            message = say("This is not an e-mail address.")
            raise malformed("email", "invalid_email", message) from None
        if User.objects.filter(email=user.email, deactivated_at=None).exists():
            message = say("Someone has this address. One person has one account, on one side.")
            raise malformed("email", "taken", message)
    return user


def check_role(organisation: Organisation | None, role: str) -> None:
    if role not in (ROLES_BY_SIDE[Side(organisation.side)] if organisation else [Role.ADMIN]):
        message = say("This role does not fit the organisation. An administrator belongs to none.")
        raise malformed("role", "wrong_side", message)
