"""Each organisation sets up its own destinations."""

import base64
import secrets

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from custody.alerts.models import Alert, Delivery, Destination
from custody.delivery.hosts import allowed_recipients, allowed_url
from custody.languages import in_each_language
from custody.parties.models import Role, User
from custody.refusals import NotPermitted, malformed, reading, written
from custody.work import working
from rulebook.messages import say

KEEPERS = (Role.OPERATOR, Role.REPRESENTATIVE)


def destinations_of(user: User) -> QuerySet[Destination]:
    owner = user.organisation_id if user.role in KEEPERS else None
    return Destination.objects.filter(organisation=owner or 0, removed_at=None).order_by("pk")


def add_destination(
    *,
    kind: Destination.Kind,
    name: str,
    address: str,
    by: User,
    secret: str = "",
    language: str = "",
) -> Destination:
    """A webhook's secret is made here. A robot's is the one that its service gave."""
    destination = Destination(
        kind=kind,
        name=written("name", name, limit=64),
        address=written("address", address, limit=1000),
        secret=written("secret", secret, limit=200, required=False),
        language=language or settings.LANGUAGE_CODE,
    )
    with reading("address"):
        (allowed_recipients if kind == Destination.Kind.EMAIL else allowed_url)(destination.address)
    if kind == Destination.Kind.WEBHOOK:
        destination.secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
    with working([], "destination.add", by=by) as work:
        if by.role not in KEEPERS or not by.organisation_id:
            raise NotPermitted
        # Two entries for one robot would together pass its rate limit.
        if destinations_of(by).filter(address=destination.address).exists():
            raise malformed("address", "taken", say("This is already in use."))
        destination.organisation_id = by.organisation_id
        destination.save()
        work.record(
            "destination.added", destination.subject, kind=kind, to=destination.shown_address
        )
    return destination


def remove_destination(destination: Destination, *, by: User) -> None:
    with working([], "destination.remove", by=by, subject=destination.subject) as work:
        _require_keeper(destination, by)
        destination.removed_at = work.now
        destination.save(update_fields=["removed_at"])
        waiting = destination.deliveries.filter(state=Delivery.State.PENDING)
        waiting.update(state=Delivery.State.SKIPPED)
        work.record("destination.removed", destination.subject)


def send_test(destination: Destination, *, by: User) -> None:
    """Through the outbox, so that it tests the workers too."""
    with working([], "destination.test", by=by, subject=destination.subject) as work:
        _require_keeper(destination, by)
        if destination.kind == Destination.Kind.WEBHOOK:
            event = {
                "type": "test",
                "timestamp": timezone.localtime(work.now).isoformat(),
                "data": {},
            }
            Delivery.objects.create(destination=destination, event=event)
            return
        alert = Alert.objects.create(
            organisation_id=destination.organisation_id,
            recipients=[by.pk],
            kind="test",
            path=reverse("destinations"),
            texts=in_each_language(say("This is a test from %(name)s.", name=by.name)),
            created_at=work.now,
        )
        Delivery.objects.create(destination=destination, alert=alert)


def retry_now(destination: Destination, *, by: User) -> None:
    with working([], "destination.retry", by=by, subject=destination.subject):
        _require_keeper(destination, by)
        unsent = destination.deliveries.filter(
            state__in=[Delivery.State.FAILED, Delivery.State.PENDING]
        )
        unsent.update(state=Delivery.State.PENDING, attempts=0, due_at=timezone.now())


def _require_keeper(destination: Destination, user: User) -> None:
    if destination not in destinations_of(user):
        raise NotPermitted
