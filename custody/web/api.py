"""Keys, problem documents and paging for the HTTP API."""

import base64
import binascii
from collections.abc import Callable, Sequence, Sized
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from ninja.security import HttpBearer
from pydantic import BaseModel, ConfigDict, Field, StrictInt

from custody import clock
from custody.database import LARGEST_ID
from custody.documents.uploads import Upload
from custody.parties.keys import valid_key
from custody.parties.models import User
from custody.refusals import Forbidden, Malformed, Outcome, Refusal, TooLarge, malformed, reading
from rulebook.messages import say
from rulebook.problems import FieldError
from rulebook.times import parse_moment

MOST_IN_A_BATCH = 10_000
Id = Annotated[StrictInt, Field(ge=1, le=LARGEST_ID)]
Row = TypeVar("Row", bound=Model)
Shown = TypeVar("Shown")


class KeyAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        key = valid_key(token, clock.now())
        if key is None:
            return None
        if request.method not in ("GET", "HEAD") and not key.may_act:
            raise Forbidden("read_only_key", say("This key has not been approved for acting."))
        request.user = key.user
        return key.user


class Input(BaseModel):
    # A misspelt field, such as an arrival time, must not be dropped silently.
    model_config = ConfigDict(extra="forbid")


class ReasonIn(Input):
    reason: str = ""


class CallIn(Input):
    call: str = Field("", description="Who was called, and what they said.")


class FileIn(Input):
    name: str
    content: str = Field(description="The file's bytes in base64.")

    def decoded(self, field: str) -> Upload:
        try:
            return Upload(self.name, base64.b64decode(self.content, validate=True))
        except (binascii.Error, ValueError):
            raise malformed(field, "invalid_file", say("The content is not base64.")) from None


class FieldErrorOut(BaseModel):
    code: str
    field: str
    message: str


class Problem(BaseModel):
    """RFC 9457."""

    model_config = ConfigDict(extra="allow")

    type: str = "about:blank"
    title: str
    status: int
    code: str
    detail: str
    errors: list[FieldErrorOut] = []

    @classmethod
    def of(cls, refusal: Refusal) -> "Problem":
        errors = refusal.errors if isinstance(refusal, Malformed) else ()
        return cls.model_validate(
            {
                **refusal.details,
                "title": refusal.status.phrase,
                "status": refusal.status,
                "code": refusal.code,
                "detail": str(refusal.message),
                "errors": [error.as_json() for error in errors],
            }
        )


class Page(BaseModel, Generic[Shown]):
    items: list[Shown]
    next: str | None


class Paging(BaseModel):
    cursor: int | None = Field(None, ge=1, le=LARGEST_ID, description="`next` of the last page.")
    limit: int = Field(100, ge=1, le=1000)

    def page(
        self, rows: QuerySet[Row], show: Callable[[list[Row]], Sequence[Shown]]
    ) -> dict[str, object]:
        """Newest first. A cursor is an id, so rows that arrive meanwhile shift nothing."""
        if self.cursor:
            rows = rows.filter(pk__lt=self.cursor)
        found = list(rows.order_by("-pk")[: self.limit + 1])
        items, more = found[: self.limit], len(found) > self.limit
        return {"items": show(items), "next": str(items[-1].pk) if more else None}


def answers(schema: Any, *statuses: int) -> dict[Any, Any]:
    return dict.fromkeys(statuses or [200], schema) | {
        frozenset({401, 403, 404, 409, 413, 422, 429}): Problem
    }


def created(outcome: Outcome[Any]) -> int:
    return 200 if outcome.repeat else 201


def problem_response(refusal: Refusal) -> JsonResponse:
    response = JsonResponse(
        Problem.of(refusal).model_dump(),
        status=refusal.status,
        content_type="application/problem+json",
    )
    if refusal.status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return response


def from_pydantic(errors: Sequence[Any]) -> Malformed:
    return Malformed(*map(_field_error, errors))


def check_batch_size(field: str, batch: Sized) -> None:
    if len(batch) > MOST_IN_A_BATCH:
        raise TooLarge(field, say("Send at most %(most)s at a time.", most=MOST_IN_A_BATCH))


def required_moment_in(field: str, text: str) -> datetime:
    with reading(field):
        return parse_moment(text, timezone.get_default_timezone())


def moment_in(field: str, text: str | None) -> datetime | None:
    return None if text is None else required_moment_in(field, text)


def moment_out(moment: datetime | None) -> datetime | None:
    return timezone.localtime(moment) if moment else None


def _field_error(error: Any) -> FieldError:
    field = ".".join(map(str, error["loc"]))
    match error["type"]:
        case "missing":
            return FieldError("required", field, say("This field is required."))
        case "extra_forbidden":
            return FieldError("unknown_field", field, say("There is no such field."))
        case "string_type":
            message = say("Send this as a string. A JSON number can lose digits.")
            return FieldError("invalid_type", field, message)
        case _:
            message = say("Invalid value: %(why)s", why=error["msg"])
            return FieldError("invalid_value", field, message)
