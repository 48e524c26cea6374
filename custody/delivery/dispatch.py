"""Emptying the outbox. No transaction is open, and no lock held, while a receiver is awaited."""

import logging
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone, translation

from custody import clock
from custody.alerts.models import Delivery, Destination
from custody.delivery.folding import fold
from custody.delivery.senders import TEXT_SENDERS, send_event
from custody.delivery.transport import Undelivered
from custody.rows import update_all
from rulebook.problems import Invalid

logger = logging.getLogger(__name__)

RETRY_AFTER = [timedelta(seconds=s) for s in (5, 30, 120, 600, 1800, 3600, 4 * 3600, 12 * 3600)]
LONGEST_REST = timedelta(minutes=1)
CLAIM = timedelta(seconds=45)  # Outlasts a turn. If the worker dies, the claim simply runs out.
TURN_SECONDS = 5
MOST_AT_ONCE = 2000


def deliver_due() -> None:
    """Give each destination with something due one turn. Any number of these can run at once."""
    served: list[int] = []
    while destination := _claim_next(served):
        served.append(destination.pk)
        with translation.override(destination.language):
            is_webhook = destination.kind == Destination.Kind.WEBHOOK
            rest = _send_events(destination) if is_webhook else _send_alerts(destination)
        Destination.objects.filter(pk=destination.pk).update(resting_until=timezone.now() + rest)


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.PENDING, due_at__lte=timezone.now())


@transaction.atomic
def _claim_next(served: Sequence[int]) -> Destination | None:
    now = timezone.now()
    destination = (
        Destination.objects.select_for_update(skip_locked=True, no_key=True)
        .filter(Exists(_due().filter(destination=OuterRef("pk"))))
        .filter(resting_until__lte=now, removed_at=None)
        .exclude(pk__in=served)
        .order_by("resting_until")
        .first()
    )
    if destination:
        destination.resting_until = now + CLAIM
        destination.save(update_fields=["resting_until"])
    return destination


def _send_events(destination: Destination) -> timedelta:
    turn_ends = time.monotonic() + TURN_SECONDS
    for delivery in _due().filter(destination=destination).order_by("pk")[:MOST_AT_ONCE]:
        delivery.destination = destination
        rest = _attempt([delivery], partial(send_event, delivery))
        if rest or time.monotonic() > turn_ends:
            return rest
    return timedelta()


def _send_alerts(destination: Destination) -> timedelta:
    due = _due().filter(destination=destination)
    due.filter(alert__useful_until__lt=clock.now()).update(state=Delivery.State.SKIPPED)
    deliveries = list(due.select_related("alert").order_by("pk")[:MOST_AT_ONCE])
    if not deliveries:
        return timedelta()
    sender, alerts = TEXT_SENDERS[destination.kind], [d.alert for d in deliveries if d.alert]
    rest = _attempt(deliveries, lambda: sender.send(destination, fold(alerts, sender.most_bytes)))
    return max(rest, sender.gap)


def _attempt(deliveries: Sequence[Delivery], send: Callable[[], None]) -> timedelta:
    """Marks them sent only afterwards, so a crash repeats a message and never loses one.

    Returns how long the destination should rest.
    """
    error = ""
    try:
        send()
    except (Undelivered, Invalid) as failure:
        error = str(failure)[:200]
        logger.warning("Destination %s: %s", deliveries[0].destination_id, error)
    except Exception as failure:
        error = type(failure).__name__
        logger.exception("Destination %s could not be served", deliveries[0].destination_id)

    now, rest = timezone.now(), LONGEST_REST if error else timedelta()
    for delivery in deliveries:
        if not error:
            delivery.state = Delivery.State.SENT
        elif delivery.attempts >= len(RETRY_AFTER):
            delivery.state = Delivery.State.FAILED
        else:
            delivery.due_at = now + RETRY_AFTER[delivery.attempts]
            rest = min(rest, RETRY_AFTER[delivery.attempts])
        delivery.attempts, delivery.error = delivery.attempts + 1, error
    update_all(deliveries, ["state", "attempts", "due_at", "error"])
    return rest
