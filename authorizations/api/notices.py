from django.utils.timezone import localtime
from ninja import Query, Router, Status

from authorizations import operations
from authorizations.api.inputs import NoticeIn, SuspensionIn
from authorizations.api.outputs import NoticeOut, SuspensionOut
from authorizations.models import Notice
from authorizations.scope import nameable_user, visible_notices
from authorizations.suspending import suspend_person
from custody.parties.models import Role
from custody.web.api import (
    CallIn,
    Page,
    Paging,
    ReasonIn,
    answers,
    created,
)
from custody.web.requests import Request, found, require_role

router = Router(tags=["notices"])


@router.post("/notices", response=answers(NoticeOut, 200, 201))
def send_notice(request: Request, notice: NoticeIn) -> Status[NoticeOut]:
    require_role(request.user, Role.REPRESENTATIVE)
    outcome = operations.send_notice(notice.read(request.user), by=request.user)
    return Status(created(outcome), NoticeOut.of(outcome.unwrap()))


@router.get("/notices", response=answers(Page[NoticeOut]))
def list_notices(request: Request, paging: Query[Paging]) -> dict[str, object]:
    return paging.page(visible_notices(request.user), lambda rows: list(map(NoticeOut.of, rows)))


@router.get("/notices/{int:id}", response=answers(NoticeOut))
def get_notice(request: Request, id: int) -> NoticeOut:
    return NoticeOut.of(_notice(request, id))


@router.post("/notices/{int:id}/confirm", response=answers(NoticeOut))
def confirm_notice(request: Request, id: int, body: CallIn) -> NoticeOut:
    notice = _notice(request, id)
    operations.confirm_notice(notice, call=body.call, by=request.user)
    return NoticeOut.of(notice)


@router.post("/notices/{int:id}/decline", response=answers(NoticeOut))
def decline_notice(request: Request, id: int, body: ReasonIn) -> NoticeOut:
    notice = _notice(request, id)
    operations.decline_notice(notice, reason=body.reason, by=request.user)
    return NoticeOut.of(notice)


@router.post("/notices/{int:id}/withdraw", response=answers(NoticeOut))
def withdraw_notice(request: Request, id: int, body: ReasonIn) -> NoticeOut:
    notice = _notice(request, id)
    operations.withdraw_notice(notice, reason=body.reason, by=request.user)
    return NoticeOut.of(notice)


@router.post("/notices/{int:id}/original", response=answers(NoticeOut))
def record_original(request: Request, id: int) -> NoticeOut:
    """Record that the paper original has arrived."""
    notice = _notice(request, id)
    operations.record_original(notice, by=request.user)
    return NoticeOut.of(notice)


@router.post("/suspensions", response=answers(SuspensionOut, 201))
def suspend(request: Request, body: SuspensionIn) -> Status[SuspensionOut]:
    """End a person's authority at once. Only a new notice restores it."""
    require_role(request.user, Role.REPRESENTATIVE)
    person = nameable_user(body.user, field="user")
    suspension = suspend_person(person, reason=body.reason, by=request.user)
    return Status(201, SuspensionOut(user=person.username, at=localtime(suspension.at)))


def _notice(request: Request, pk: int) -> Notice:
    return found(visible_notices(request.user), pk=pk)
