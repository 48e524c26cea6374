"""Written inside an operation's transaction, so that a message exists only if its cause does."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from custody.alerts.models import Alert, Delivery, Destination
from custody.prepared import prepared
from custody.rows import insert_all


class Announcement(NamedTuple):
    """An event for the webhooks of these organisations."""

    organisation_ids: Collection[int]
    event: Callable[[], Mapping[str, object]]  # Called only if there is a webhook.


def queue(alerts: Sequence[Alert], announcements: Sequence[Announcement]) -> None:
    insert_all(alerts)
    concerned = {alert.organisation_id for alert in alerts}
    concerned.update(*(each.organisation_ids for each in announcements))
    deliveries = []
    for destination in _destinations_of(concerned) if concerned else ():
        owner = destination.organisation_id
        if destination.kind == Destination.Kind.WEBHOOK:
            events = [each.event() for each in announcements if owner in each.organisation_ids]
            deliveries += [Delivery(destination=destination, event=event) for event in events]
        else:
            its_alerts = [alert for alert in alerts if alert.organisation_id == owner]
            deliveries += [Delivery(destination=destination, alert=alert) for alert in its_alerts]
    insert_all(deliveries)


@prepared
def _destinations_of(organisations: Collection[int]) -> QuerySet[Destination]:
    return Destination.objects.filter(organisation__any=organisations, removed_at=None)
