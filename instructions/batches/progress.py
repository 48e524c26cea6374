"""Working through a batch's pending rows, one fund and a thousand rows at a time."""

import logging
import time
from collections.abc import Iterable, Sequence

from django.db import transaction

from custody.funds.models import Fund
from custody.languages import in_each_language
from custody.refusals import Malformed, Outcome, Refusal
from custody.rows import update_all
from instructions.batches.models import Batch, BatchRow
from instructions.models import Draft
from instructions.models.findings import to_stored
from instructions.operations import drafting
from instructions.operations.intake import Submission
from rulebook.problems import FieldError

logger = logging.getLogger(__name__)

AT_A_TIME = 1000
WORKERS_TURN = 10  # Seconds.


def advance_all() -> None:
    for batch in Batch.objects.exclude(task=""):
        try:
            advance(batch, WORKERS_TURN)
        except Exception:
            logger.exception("The work on %s failed", batch.subject)


def advance(batch: Batch, seconds: float) -> None:
    until = time.monotonic() + seconds
    while _step(batch.pk) and time.monotonic() < until:
        pass
    batch.refresh_from_db()


def stored_errors(errors: Iterable[FieldError]) -> list[dict[str, object]]:
    return [
        {"code": e.code, "field": e.field, "texts": in_each_language(e.message)} for e in errors
    ]


@transaction.atomic
def _step(pk: int) -> bool:
    """The rows' marks commit with what was done to them. Returns whether there may be more."""
    batch = Batch.objects.select_for_update(skip_locked=True, no_key=True).filter(pk=pk).first()
    if batch is None or not batch.task:
        return False
    pending = batch.rows.filter(pending=True)
    fund = Fund.objects.filter(pk__in=pending.order_by("fund").values("fund")[:1]).first()
    rows = list(pending.filter(fund=fund).order_by("number")[:AT_A_TIME])
    if fund:
        try:
            outcomes = _perform(batch, fund, rows)
        except Refusal as refusal:
            outcomes = [Outcome(refusal)] * len(rows)
        for row, outcome in zip(rows, outcomes, strict=True):
            _note(batch, row, outcome)
        update_all(
            rows, ["pending", "valid", "repeat", "send_by", "digest", "errors", "findings", "draft"]
        )
    if not pending.exists():
        batch.task, batch.task_touch = "", None
        batch.save(update_fields=["task", "task_touch"])
    return bool(batch.task)


def _perform(batch: Batch, fund: Fund, rows: Sequence[BatchRow]) -> Sequence[Outcome[Draft]]:
    by, ids = batch.task_by, [row.draft_id for row in rows if row.draft_id]
    if batch.task == Batch.Task.SIGN:
        return drafting.sign(fund, ids, by=by, received_at=batch.task_at, touch=batch.task_touch)
    if batch.task == Batch.Task.STOP:
        return drafting.stop_drafts(fund, ids, reason=batch.task_reason, send_back=False, by=by)
    submissions = [Submission(row.typed) for row in rows]
    if batch.task == Batch.Task.SUBMIT:
        return drafting.create_drafts(fund, submissions, by=by, touch=batch.task_touch)
    outcomes, cases = drafting.try_drafts(fund, submissions, by=by)
    for place, row in enumerate(rows):
        case = cases.get(place)
        row.send_by = case.schedule.send_by.at if case else None
        row.digest = case.form.digest if case else ""
        row.findings = list(map(to_stored, case.findings)) if case else []
    return outcomes


def _note(batch: Batch, row: BatchRow, outcome: Outcome[Draft]) -> None:
    refusal, row.pending = outcome.refusal, False
    if isinstance(refusal, Malformed):
        row.errors = stored_errors(refusal.errors)
    else:
        row.errors = stored_errors(
            [FieldError(refusal.code, "", refusal.message)] if refusal else []
        )
    if batch.task in (Batch.Task.CHECK, Batch.Task.SUBMIT):
        row.valid, row.repeat = not refusal, outcome.repeat
    if batch.task == Batch.Task.SUBMIT and row.valid and not row.repeat:
        row.draft = outcome.unwrap()
