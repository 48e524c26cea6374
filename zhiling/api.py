from importlib.metadata import version

from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError

from authorizations.api import notices
from custody.alerts import api as alerts
from custody.refusals import Refusal, Unauthenticated, malformed
from custody.web.api import KeyAuth, from_pydantic, problem_response
from instructions.api import cash, drafts, instructions
from instructions.batches import api as batches
from instructions.evidence import api as evidence
from instructions.handover import api as handover
from instructions.purposes.api import figures, reviews
from instructions.purposes.api import notices as custodians_notices
from instructions.reconciliation import api as reconciliation
from rulebook.messages import say
from zhiling.demo import api as demo

api = NinjaAPI(
    title="Zhiling",
    version=version("zhiling"),
    description="Amounts are decimal strings. Errors are RFC 9457 problem documents with a `code`.",
    urls_namespace="api",
    auth=KeyAuth(),
)
for module in (
    instructions,
    drafts,
    batches,
    handover,
    evidence,
    reconciliation,
    cash,
    reviews,
    figures,
    custodians_notices,
    notices,
    alerts,
    demo,
):
    api.add_router("", module.router)


@api.exception_handler(Refusal)
def refusal(request: HttpRequest, error: Refusal) -> HttpResponse:
    return problem_response(error)


@api.exception_handler(AuthenticationError)
def no_valid_key(request: HttpRequest, error: AuthenticationError) -> HttpResponse:
    message = say("Send a valid key in the header `Authorization: Bearer KEY`.")
    return problem_response(Unauthenticated("invalid_key", message))


@api.exception_handler(ValidationError)
def wrong_shape(request: HttpRequest, error: ValidationError) -> HttpResponse:
    # Ninja locates an error as ("body", argument, field, ...) or ("query", field).
    for each in error.errors:
        each["loc"] = each["loc"][2 if each["loc"][0] == "body" else 1 :]
    return problem_response(from_pydantic(error.errors))


@api.exception_handler(HttpError)
def not_json(request: HttpRequest, error: HttpError) -> HttpResponse:
    return problem_response(malformed("", "invalid_json", say("The body is not valid JSON.")))
