"""What the custodian itself enters: clearing notices and correction notices."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from ninja import Query, Router, Status
from pydantic import BaseModel

from authorizations.scope import visible_fund
from custody import clock
from custody.web.api import Id, Input, Page, Paging, answers, created, moment_out
from custody.web.requests import Request, found
from instructions.api.inputs import InstructionIn
from instructions.api.outputs import InstructionOut, instructions_out
from instructions.purposes import corrections
from instructions.purposes.clearing import enter_clearing_notice
from instructions.purposes.models import Correction
from instructions.purposes.queries import visible_corrections

router = Router(tags=["what a payment is for"])
Json = dict[str, Any]


class CorrectionIn(Input):
    fund: str
    breach: str
    correct_by: date
    clause: str = ""
    major: bool = False
    instruction: Id | None = None


class TextIn(Input):
    text: str


class CorrectionOut(BaseModel):
    id: int
    fund: str
    instruction: int | None
    breach: str
    clause: str
    major: bool
    reply: str
    must_be_reported: bool
    raised_at: datetime
    reply_due: datetime
    correct_by: datetime
    replied_at: datetime | None
    corrected_at: datetime | None
    reported_at: datetime | None


ONE = answers(CorrectionOut)


@router.post("/clearing-notices", response=answers(InstructionOut, 200, 201))
def post_clearing_notice(request: Request, body: InstructionIn) -> Status[Json]:
    """Of the kind `clearing`, `hk_trade` or `hk_other`, to a designated clearing account."""
    fund = visible_fund(request.user, body.fund)
    outcome = enter_clearing_notice(fund, body.submission(), by=request.user)
    return Status(created(outcome), instructions_out([outcome.unwrap()])[0])


@router.post("/corrections", response=answers(CorrectionOut, 201))
def post_correction(request: Request, body: CorrectionIn) -> Status[Json]:
    fund = visible_fund(request.user, body.fund)
    stated = body.model_dump(exclude={"fund", "instruction"})
    about = found(fund.instructions.all(), pk=body.instruction) if body.instruction else None
    return Status(
        201, _out(corrections.raise_correction(fund, instruction=about, by=request.user, **stated))
    )


@router.get("/corrections", response=answers(Page[CorrectionOut]))
def list_corrections(request: Request, paging: Query[Paging]) -> Json:
    return paging.page(visible_corrections(request.user), lambda rows: list(map(_out, rows)))


@router.post("/corrections/{int:id}/reply", response=ONE)
def reply(request: Request, id: int, body: TextIn) -> Json:
    return _add(request, id, corrections.reply, body)


@router.post("/corrections/{int:id}/corrected", response=ONE)
def mark_corrected(request: Request, id: int, body: TextIn) -> Json:
    return _add(request, id, corrections.mark_corrected, body)


@router.post("/corrections/{int:id}/reported", response=ONE)
def mark_reported(request: Request, id: int, body: TextIn) -> Json:
    return _add(request, id, corrections.mark_reported, body)


def _add(request: Request, pk: int, operation: Callable[..., None], body: TextIn) -> Json:
    notice = found(visible_corrections(request.user), pk=pk)
    operation(notice, body.text, by=request.user)
    return _out(notice)


def _out(notice: Correction) -> Json:
    times = ("raised_at", "reply_due", "correct_by", "replied_at", "corrected_at", "reported_at")
    return {
        **{name: getattr(notice, name) for name in ("id", "breach", "clause", "major", "reply")},
        **{name: moment_out(getattr(notice, name)) for name in times},
        "fund": notice.fund.code,
        "instruction": notice.instruction_id,
        "must_be_reported": notice.must_be_reported(clock.now()),
    }
