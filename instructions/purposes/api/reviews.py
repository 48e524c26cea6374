"""Lists, consents, agreed fees and dividend plans: the manager sends, an operator confirms."""

from datetime import datetime
from typing import Any

from ninja import Query, Router, Status
from pydantic import BaseModel, ConfigDict, Field

from authorizations.scope import visible_fund
from custody import clock
from custody.refusals import malformed, reading
from custody.web.api import Input, Page, Paging, answers, moment_in, moment_out
from custody.web.requests import Request, found
from instructions.purposes.api.tables import TableIn
from instructions.purposes.dividends import propose_plan
from instructions.purposes.fees import propose_figure
from instructions.purposes.lists import ask_consent, lists_in_force, send_list
from instructions.purposes.models import AgreedFee, Consent, DividendPlan, ListVersion, Reviewed
from instructions.purposes.queries import DECIDERS, visible
from interchange.figure_files import LIST
from rulebook.content import as_text
from rulebook.figures import ListKind
from rulebook.messages import say
from rulebook.months import parse_month
from rulebook.terms.purposes import Fee
from rulebook.times import parse_date

router = Router(tags=["what a payment is for"])
Json = dict[str, Any]


class ListIn(TableIn):
    fund: str
    kind: ListKind
    effective_at: str | None = Field(None, description="By default, on confirmation.")


class ConsentIn(Input):
    fund: str
    party: str
    currency: str = "CNY"
    up_to: str = Field(description="The most for one instruction.")
    through: str = Field(description="The last value date.")
    reason: str


class FigureIn(Input):
    fund: str
    fee: Fee
    share_class: str | None = None
    month: str = Field(examples=["2026-11"])
    amount: str


class PlanIn(Input):
    fund: str
    reference: str
    share_class: str = ""
    currency: str = "CNY"
    base_date: str
    pay_date: str
    unit_value: str
    units: str
    distributable: str = Field(description="For one unit.")
    per_unit: str
    total: str = Field(description="The cash to pay, leaving out what is reinvested.")


class ReviewedOut(BaseModel):
    """With the fields that were sent. A list also has `active_from` and `short_notice`."""

    model_config = ConfigDict(extra="allow")

    id: int
    fund: str
    state: Reviewed.State
    proposed_at: datetime
    decided_at: datetime | None


SENT = answers(ReviewedOut, 201)


@router.get("/funds/{code}/lists", response=answers(dict[ListKind, ReviewedOut]))
def get_lists_in_force(request: Request, code: str) -> Json:
    lists = lists_in_force(visible_fund(request.user, code), clock.now())
    return {kind: _out(version) for kind, version in lists.items()}


@router.post("/lists", response=SENT)
def post_list(request: Request, body: ListIn) -> Status[Json]:
    """The whole list, which replaces the one in force once it is confirmed."""
    fund = visible_fund(request.user, body.fund)
    stated = moment_in("effective_at", body.effective_at)
    return Status(
        201, _out(send_list(fund, body.kind, body.read(LIST), by=request.user, effective_at=stated))
    )


@router.post("/consents", response=SENT)
def post_consent(request: Request, body: ConsentIn) -> Status[Json]:
    fund = visible_fund(request.user, body.fund)
    stated = body.model_dump(exclude={"fund", "through"})
    with reading("through"):
        through = parse_date(body.through)
    return Status(201, _out(ask_consent(fund, through=through, by=request.user, **stated)))


@router.post("/agreed-fees", response=SENT)
def post_agreed_fee(request: Request, body: FigureIn) -> Status[Json]:
    fund = visible_fund(request.user, body.fund)
    with reading("month"):
        month = parse_month(body.month)
    for rate in fund.terms.fees.rates:
        if (rate.fee, rate.share_class) == (body.fee, body.share_class):
            return Status(
                201, _out(propose_figure(fund, rate, month, body.amount, by=request.user))
            )
    raise malformed("fee", "missing_terms", say("The terms state no rate for this fee."))


@router.post("/dividend-plans", response=SENT)
def post_dividend_plan(request: Request, body: PlanIn) -> Status[Json]:
    fund = visible_fund(request.user, body.fund)
    return Status(201, _out(propose_plan(fund, body.model_dump(), by=request.user)))


def _add_routes(name: str, model: type[Reviewed]) -> None:
    def decide(request: Request, pk: int, *, confirm: bool) -> Json:
        proposal = found(visible(model, request.user), pk=pk)
        DECIDERS[model](proposal, confirm=confirm, by=request.user)
        return _out(proposal)

    @router.get(f"/{name}", response=answers(Page[ReviewedOut]), operation_id=f"list-{name}")
    def list_them(
        request: Request, paging: Query[Paging], state: Reviewed.State | None = None
    ) -> Json:
        rows = visible(model, request.user)
        return paging.page(
            rows.filter(state=state) if state else rows, lambda some: list(map(_out, some))
        )

    @router.post(
        f"/{name}/{{int:id}}/confirm", response=answers(ReviewedOut), operation_id=f"confirm-{name}"
    )
    def confirm(request: Request, id: int) -> Json:
        return decide(request, id, confirm=True)

    @router.post(
        f"/{name}/{{int:id}}/decline", response=answers(ReviewedOut), operation_id=f"decline-{name}"
    )
    def decline(request: Request, id: int) -> Json:
        return decide(request, id, confirm=False)


_add_routes("lists", ListVersion)
_add_routes("consents", Consent)
_add_routes("agreed-fees", AgreedFee)
_add_routes("dividend-plans", DividendPlan)


def _out(proposal: Reviewed) -> Json:
    said = {f.name: getattr(proposal, f.name) for f in proposal._meta.fields if not f.is_relation}
    return {name: _spelt(value) for name, value in said.items()} | {"fund": proposal.fund.code}


def _spelt(value: object) -> object:
    if isinstance(value, datetime):
        return moment_out(value)
    return value if isinstance(value, int | list) else as_text(value)
