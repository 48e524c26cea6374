from typing import Any

from ninja import Router, Status
from pydantic import BaseModel, Field

from custody import clock
from custody.parties.models import Role
from custody.refusals import Malformed
from custody.web.api import FileIn, Input, ReasonIn, answers
from custody.web.requests import Request, found, require_role
from instructions.api.instructions import send_all
from instructions.api.outputs import ResultsOut, result_out
from instructions.batches import operations
from instructions.batches.files import read_upload
from instructions.batches.models import Batch
from instructions.batches.queries import signable, summary, visible_batches, visible_rows
from instructions.operations.intake import Submission
from interchange.finding import Table
from rulebook.problems import FieldError
from rulebook.reading import read_fields

router = Router(tags=["files"])
MOST_ERRORS_SHOWN = 1000


class FileUpload(FileIn):
    fund: str = Field(
        "", max_length=20, pattern=r"^[\w-]*$", description="For rows that name no fund."
    )


class SubmitIn(Input):
    only_valid: bool = False


class ImportIn(FileUpload, SubmitIn):
    pass


class SignIn(Input):
    token: str = Field(description="`to_sign.token` of the batch, as you last read it.")


class FaultyRowOut(BaseModel):
    row: int
    errors: list[dict[str, str | None]]


class ToSignOut(BaseModel):
    count: int
    totals: dict[str, str]
    token: str


class BatchOut(BaseModel):
    id: int
    state: str
    task: str | None = Field(description="Work under way. Ask again until it is null.")
    rows: int
    pending: int
    valid: int
    repeats: int
    sent: int
    notes: list[str]
    faulty: list[FaultyRowOut]
    to_sign: ToSignOut


@router.post("/instructions/import", response=answers(ResultsOut), exclude_none=True)
def import_instructions(request: Request, body: ImportIn) -> dict[str, Any]:
    """A `direct` system sends a file. A malformed row stops it all, unless `only_valid` is set."""
    require_role(request.user, Role.SYSTEM)
    table = read_upload(body.decoded("file"), body.fund)
    if not body.only_valid and (errors := _errors_in(table)):
        raise Malformed(*errors[:MOST_ERRORS_SHOWN])
    outcomes = send_all(request, [Submission(typed) for typed in table.rows.values()])
    return {
        "results": [result_out(o) | {"row": n} for n, o in zip(table.rows, outcomes, strict=True)]
    }


@router.post("/batches", response=answers(BatchOut, 200, 201))
def upload_batch(request: Request, body: FileUpload) -> Status[BatchOut]:
    """A maker uploads a file for preview. The same file again answers 200 with the first batch."""
    batch, known = operations.upload_batch(
        body.decoded("file"), by=request.user, fund_code=body.fund
    )
    return Status(200 if known else 201, _out(request, batch))


@router.get("/batches/{int:id}", response=answers(BatchOut))
def get_batch(request: Request, id: int) -> BatchOut:
    return _out(request, _batch(request, id))


@router.post("/batches/{int:id}/submit", response=answers(BatchOut))
def submit_batch(request: Request, id: int, body: SubmitIn = SubmitIn()) -> BatchOut:
    batch = _batch(request, id)
    operations.submit_batch(batch, only_valid=body.only_valid, by=request.user)
    return _out(request, batch)


@router.post("/batches/{int:id}/sign", response=answers(BatchOut))
def sign_batch(request: Request, id: int, body: SignIn) -> BatchOut:
    batch = _batch(request, id)
    operations.sign_batch(batch, seen=body.token, by=request.user, received_at=request.arrived_at)
    return _out(request, batch)


@router.post("/batches/{int:id}/withdraw", response=answers(BatchOut))
def withdraw_batch(request: Request, id: int, body: ReasonIn = ReasonIn()) -> BatchOut:
    batch = _batch(request, id)
    operations.withdraw_batch(batch, reason=body.reason, by=request.user)
    return _out(request, batch)


def _errors_in(table: Table) -> list[FieldError]:
    return [
        FieldError(error.code, f"{number}.{error.field}", error.message)
        for number, typed in table.rows.items()
        for error in read_fields(typed).errors
    ]


def _batch(request: Request, pk: int) -> Batch:
    return found(visible_batches(request.user), pk=pk)


def _out(request: Request, batch: Batch) -> BatchOut:
    rows = visible_rows(batch, request.user)
    counts: dict[str, Any] = summary(rows)
    waiting = signable(batch, request.user, clock.now())
    return BatchOut(
        id=batch.pk,
        state=batch.state,
        task=batch.task or None,
        rows=counts["all"],
        pending=counts["pending_rows"],
        valid=counts["new"],
        repeats=counts["repeats"],
        sent=counts["sent"],
        notes=batch.shown_notes,
        faulty=[
            FaultyRowOut(row=row.number, errors=row.shown_errors)
            for row in rows.exclude(errors=[])[:MOST_ERRORS_SHOWN]
        ],
        to_sign=ToSignOut(
            count=len(waiting.ids),
            totals={c: str(n) for c, n in waiting.totals.items()},
            token=waiting.token,
        ),
    )
