"""The workers' part: act on every fund that has something due, though nobody touches it."""

import logging
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, Q, QuerySet

from custody import clock
from custody.funds.models import Fund
from custody.prepared import prepared
from instructions.draft_reminders import remind_signers
from instructions.models import Draft, Heartbeat, Instruction
from instructions.operations.frame import desk_for

logger = logging.getLogger(__name__)


def sweep() -> int:
    """Returns how many funds it handled. Running it twice, or side by side, has one effect."""
    handled = failed = 0
    for pk in list(_funds_with_work(clock.now()).values_list("pk", flat=True)):
        try:
            handled += _sweep_fund(pk)
        except Exception:
            logger.exception("The sweep of fund %s failed", pk)
            failed += 1
    if handled or not failed:
        Heartbeat.beat()
    return handled


@transaction.atomic
def _sweep_fund(pk: int) -> bool:
    # Whoever holds the lock is doing this work already, and the next sweep sees to the rest.
    if not (claimed := _claim(pk, clock.now())):
        return False
    (fund,) = claimed
    with desk_for(fund, "sweep", by=None) as desk:
        remind_signers(desk.work, fund)
    return True


def _funds_with_work(now: datetime) -> QuerySet[Fund]:
    instructions = Instruction.objects.filter(next_look_at__lte=now).values("fund")
    drafts = Draft.objects.filter(next_look_at__lte=now).values("fund")
    return Fund.objects.filter(Q(pk__in=instructions) | Q(pk__in=drafts)).order_by("pk")


@prepared
def _claim(pk: int, now: datetime) -> QuerySet[Fund]:
    """Nothing, if a sweep running beside this one has done the work meanwhile."""
    due = [
        Exists(model.objects.filter(fund=pk, next_look_at__lte=now))
        for model in (Instruction, Draft)
    ]
    claimable = Fund.objects.select_for_update(skip_locked=True, no_key=True)
    return claimable.filter(due[0] | due[1], pk=pk)
