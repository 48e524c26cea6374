"""Starting work on a batch. `progress` carries it out, through the operations on drafts."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from authorizations.authority import authorities_of
from authorizations.scope import funds_granted_to
from custody import clock
from custody.documents.uploads import Upload, store
from custody.funds.models import Fund
from custody.languages import in_each_language
from custody.parties.models import User
from custody.refusals import Conflict, Forbidden, written
from custody.rows import insert_all
from instructions.batches.files import read_upload
from instructions.batches.models import Batch, BatchRow
from instructions.batches.progress import advance, stored_errors
from instructions.batches.queries import drafts_of, signable, to_submit
from instructions.models import DraftState
from instructions.passkeys import Touch, verified
from interchange.evidence.statements import fingerprint
from rulebook.messages import say
from rulebook.reading import read_fields
from rulebook.review import References
from rulebook.text import storable

WHILE_THE_USER_WAITS = 2  # Seconds. The workers do the rest.


def upload_batch(upload: Upload, *, by: User, fund_code: str = "") -> tuple[Batch, bool]:
    """Returns the batch, and whether this file had been uploaded already."""
    funds = {fund.code: fund for fund in funds_granted_to(by)}
    if not funds:
        raise Forbidden("not_authorized", say("The notice in force does not let you sign."))
    table = read_upload(upload, fund_code)
    file = upload.citation()
    rows = list(_rows(table.rows, funds))
    with transaction.atomic():
        User.objects.select_for_update(no_key=True).get(pk=by.pk)  # A double click makes one.
        same = Batch.objects.filter(uploaded_by=by, file__sha256=upload.sha256, fund_code=fund_code)
        if earlier := same.exclude(state=Batch.State.WITHDRAWN).first():
            return earlier, True
        now = clock.now()
        batch = Batch.objects.create(
            file=file,
            fund_code=fund_code,
            uploaded_by=by,
            uploaded_at=now,
            columns=table.columns,
            notes=[in_each_language(note) for note in table.notes()[:50]],
            task=Batch.Task.CHECK,
            task_by=by,
            task_at=now,
            task_size=sum(row.pending for row in rows),
        )
        for row in rows:
            row.batch = batch
        insert_all(rows)
        store([upload])
    advance(batch, WHILE_THE_USER_WAITS)
    return batch, False


def check_again(batch: Batch, *, by: User) -> None:
    with _starting(batch, Batch.Task.CHECK, by) as start:
        _require_own_preview(batch, by)
        start(batch.rows.filter(fund__isnull=False))


def submit_batch(batch: Batch, *, only_valid: bool, by: User, touch: Touch | None = None) -> None:
    """Each valid row becomes a draft with the uploader's signature."""
    with _starting(batch, Batch.Task.SUBMIT, by, touch) as start:
        _require_own_preview(batch, by)
        if not only_valid and batch.rows.filter(valid=False).exists():
            raise Conflict(
                "invalid_rows",
                say("Some rows are not valid. Correct the file, or submit only the valid ones."),
            )
        _require_pinned_passkey(batch, by, touch)
        batch.state = Batch.State.SUBMITTED
        start(to_submit(batch))


def sign_batch(
    batch: Batch, *, seen: str, by: User, received_at: datetime, touch: Touch | None = None
) -> None:
    """`seen` is the token of the count and total that the signer was shown."""
    with _starting(batch, Batch.Task.SIGN, by, touch) as start:
        waiting = signable(batch, by, clock.now())
        if not waiting.ids:
            message = say("Nothing in this batch waits for your signature.")
            raise Forbidden("not_authorized", message)
        if waiting.token != seen:
            message = say("The batch has changed. Check its count and total again.")
            raise Conflict("out_of_date", message)
        batch.task_at = received_at
        start(batch.rows.filter(draft__in=waiting.ids))


def withdraw_batch(batch: Batch, *, reason: str, by: User) -> None:
    """Drop a preview, or withdraw every draft of the batch that is not yet sent."""
    reason = written("reason", reason, required=False)
    with _starting(batch, Batch.Task.STOP, by) as start:
        if by != batch.uploaded_by and not signable(batch, by, clock.now()).ids:
            raise Forbidden("not_authorized", say("Only a draft's own signers can stop it."))
        batch.state, batch.task_reason = Batch.State.WITHDRAWN, reason
        start(batch.rows.filter(draft__in=drafts_of(batch, by).filter(state=DraftState.SIGNING)))


@contextmanager
def _starting(
    batch: Batch, task: Batch.Task, by: User, touch: Touch | None = None
) -> Iterator[Callable[[QuerySet[BatchRow]], None]]:
    def start(rows: QuerySet[BatchRow]) -> None:
        batch.task_size = rows.update(pending=True)
        batch.save()

    if touch:
        verified(touch, by)
    with transaction.atomic():
        batch.refresh_from_db(from_queryset=Batch.objects.select_for_update(no_key=True))
        if batch.task:
            raise Conflict("busy", say("This batch is being worked on. Wait until it is done."))
        batch.task, batch.task_by, batch.task_at = task, by, clock.now()
        batch.task_touch = touch
        yield start
    advance(batch, WHILE_THE_USER_WAITS)


def _require_own_preview(batch: Batch, by: User) -> None:
    if by != batch.uploaded_by:
        raise Forbidden("not_permitted", say("Only whoever uploaded it can do this."))
    if batch.state != Batch.State.PREVIEW:
        raise Conflict("wrong_state", say("This batch has been submitted or withdrawn."))


def _require_pinned_passkey(batch: Batch, by: User, touch: Touch | None) -> None:
    """Each row would be refused anyway, but a batch can be submitted only once."""
    used = fingerprint(touch["assertion"]["public_key"]) if touch else ""
    funds = set(to_submit(batch).values_list("fund", flat=True).distinct())
    for authority in authorities_of(funds, clock.now()).values():
        grant = authority.grants.get(by.pk)
        if grant and (objection := grant.rights.objection_to_means(by.name, used)):
            raise Forbidden(objection.code, objection.message)


def _rows(
    typed_rows: Mapping[int, dict[str, str]], funds: Mapping[str, Fund]
) -> Iterator[BatchRow]:
    """A row that is at fault whatever the time or the fund's state has no fund, and so no task."""
    references = References()
    for number, typed in typed_rows.items():
        reading = read_fields(typed)
        if references.is_repeat(reading):
            message = say("An earlier row is the same as this one.")
            reading.fail("reference", "repeated_row", message)
        if "fund" in reading.values and reading.values["fund"] not in funds:
            reading.fail("fund", "not_found", say("There is no such fund for which you may sign."))
        yield BatchRow(
            number=number,
            typed={name: storable(text) for name, text in typed.items()},
            fund=None if reading.errors else funds[reading.values["fund"]],
            amount=reading.values.get("amount"),
            currency=reading.values.get("currency", ""),
            errors=stored_errors(reading.errors),
            pending=not reading.errors,
        )
