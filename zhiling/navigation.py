"""What surrounds every page: the menu for this role, and the clock."""

from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from authorizations.scope import visible_notices
from custody import clock
from custody.accounts.approvals import visible_requests
from custody.accounts.pages.approvals import APPROVERS
from custody.alerts.queries import alerts_for
from custody.parties.models import CUSTODIANS, MANAGERS, Role, User
from instructions.models import Heartbeat
from instructions.purposes.queries import count_awaiting_review, open_corrections
from instructions.queries import visible_credits
from rulebook.messages import Message, say
from zhiling.demo.views import cast

MOST_COUNTED = 99

_MENU = {
    _("Today's work"): (
        ("today", say("Overview"), (Role.AUDITOR, Role.ADMIN)),
        ("to-sign", say("To sign"), MANAGERS),
        ("queue", say("Queue"), CUSTODIANS),
        ("reviews", say("Reviews and corrections"), MANAGERS + CUSTODIANS),
        ("alerts", say("Alerts"), MANAGERS + CUSTODIANS),
    ),
    _("Payments and cash"): (
        ("new-draft", say("New instruction"), MANAGERS),
        ("batches", say("Upload a file"), MANAGERS),
        ("drafts", say("Drafts"), MANAGERS),
        ("instructions", say("Instructions"), MANAGERS + CUSTODIANS),
        ("funds", say("Funds and cash"), MANAGERS + CUSTODIANS),
        ("payment-files", say("Payment files"), CUSTODIANS),
        ("reconciliation", say("Reconciliation"), CUSTODIANS),
    ),
    _("Records"): (
        ("journal", say("Journal"), CUSTODIANS),
        ("monthly-report", say("Monthly report"), CUSTODIANS),
        ("signing-key", say("Signing key"), (*MANAGERS, *CUSTODIANS, Role.ADMIN)),
    ),
    _("Authority and set-up"): (
        ("notices", say("Authorization notices"), (Role.REPRESENTATIVE, *CUSTODIANS)),
        ("authority", say("Who may sign"), MANAGERS + CUSTODIANS),
        ("people", say("Organisations and users"), (Role.ADMIN,)),
        ("set-up-funds", say("Funds and accounts"), (Role.ADMIN,)),
        ("approvals", say("Account approvals"), APPROVERS),
        ("calendar", say("Calendar"), CUSTODIANS),
    ),
}


class Link(NamedTuple):
    group: object
    path: str
    label: Message
    current: bool
    badge: int


def frame(request: HttpRequest) -> dict[str, object]:
    return {
        "demo": settings.DEMO,
        "cast": cast,
        "workers_alive": Heartbeat.is_alive,
        "now": clock.now(),
        # Lazy, so that a fragment of a page pays for none of it.
        "menu": SimpleLazyObject(lambda: _menu(request)),
    }


def _menu(request: HttpRequest) -> list[Link]:
    user = request.user
    if not isinstance(user, User):
        return []
    entries = {
        reverse(name): (group, name, label)
        for group, pages in _MENU.items()
        for name, label, roles in pages
        if user.role in roles
    }
    here = max((path for path in entries if request.path.startswith(path)), key=len, default=None)
    return [
        Link(group, path, label, path == here, _waiting(name, user))
        for path, (group, name, label) in entries.items()
    ]


def _waiting(page: str, user: User) -> int:
    match page:
        case "alerts":
            return alerts_for(user).filter(pk__gt=user.alerts_read_through)[:MOST_COUNTED].count()
        case "approvals":
            return visible_requests(user).filter(state="pending").exclude(proposed_by=user).count()
        case "notices" if user.role == Role.OPERATOR:
            return visible_notices(user).filter(state="pending").count()
        case "funds" if user.role == Role.OPERATOR:
            return visible_credits(user).filter(state="pending").exclude(entered_by=user).count()
        case "reviews" if user.role == Role.OPERATOR:
            return count_awaiting_review(user)
        case "reviews" if user.on_manager_side:
            return open_corrections(user).filter(replied_at=None).count()
        case _:
            return 0
