from functools import partial

from celery import shared_task

from custody.delivery.dispatch import deliver_due
from custody.turns import skipped_while_running


@shared_task
@partial(skipped_while_running, at_once=4)  # Slow receivers get half of a worker's threads.
def deliver() -> None:
    deliver_due()
