from celery import shared_task

from custody.turns import skipped_while_running
from instructions.batches.progress import advance_all


@shared_task
@skipped_while_running
def advance() -> None:
    advance_all()
