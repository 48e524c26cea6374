"""Reading drafts and instructions, always within what the user may see."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, TypeVar

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Q, QuerySet

from authorizations.authority import authorities_of
from authorizations.scope import funds_granted_to, seen_by, visible_funds, within_sight
from custody import clock
from custody.cash.models import Credit
from custody.database import LARGEST_ID
from custody.funds.models import Fund
from custody.parties.models import User
from custody.prepared import prepared
from instructions.models import OPEN, Draft, DraftState, Instruction, PaymentForm, State
from rulebook.authority import Payment
from rulebook.kinds import Kind

Form = TypeVar("Form", bound=PaymentForm)
PAYEE_FIELDS = ("payee_name", "payee_account", "payee_bank", "payee_bank_code")


def visible_instructions(user: User) -> QuerySet[Instruction]:
    return Instruction.objects.filter(within_sight(user)).select_related("fund")


def visible_drafts(user: User) -> QuerySet[Draft]:
    funds = visible_funds(user) if user.on_manager_side else Fund.objects.none()
    return Draft.objects.filter(fund__in=funds).select_related("fund")


def visible_credits(user: User) -> QuerySet[Credit]:
    credits = Credit.objects.filter(account__fund__in=visible_funds(user))
    return credits.select_related("account__fund", "entered_by", "decided_by")


def funds_of_instructions(user: User, ids: Collection[int]) -> dict[int, Fund]:
    """The fund of each id that this user may see."""
    storable = [pk for pk in ids if pk <= LARGEST_ID]
    funds = _funds_holding(storable, user.organisation_id, user.pk, clock.now())
    return {pk: fund for fund in funds for pk in fund.holds}


@prepared
def _funds_holding(
    ids: Collection[int], organisation: int | None, user: int, now: datetime
) -> QuerySet[Fund, Any]:
    funds = seen_by(organisation, user, now).filter(instructions__pk__any=ids)
    return funds.annotate(holds=ArrayAgg("instructions__pk"))


def queue_of(user: User) -> QuerySet[Instruction]:
    return visible_instructions(user).filter(state__in=OPEN).order_by("execute_by", "pk")


def awaiting_signature_of(user: User, drafts: QuerySet[Draft], now: datetime) -> dict[int, Payment]:
    """By id, those whose next step this user could fill. It loads no model: a batch is large."""
    rows = list(
        drafts.filter(state=DraftState.SIGNING, fund__in=funds_granted_to(user))
        .annotate(signers=ArrayAgg("signatures__signer"))
        .values_list("pk", "fund", "value_date", "signers", "kind", "amount", "currency")
    )
    authorities = authorities_of({row[1] for row in rows}, now)
    today = {pk: fund.terms.day_of(now) for pk, fund in Fund.objects.in_bulk(authorities).items()}
    waiting = {}
    for pk, fund, value_date, signers, kind, amount, currency in rows:
        authority, payment = authorities[fund], Payment(Kind(kind), amount, currency)
        left = authority.roles_needed(payment)[len(signers) :]
        may_try = left and value_date >= today[fund] and user.pk not in signers
        if may_try and not authority.objection(user, left[0], payment):
            waiting[pk] = payment
    return waiting


def remembered_payees(user: User, text: str, most: int = 6) -> list[dict[str, str]]:
    """Only payees that have been paid, so that a rejected typing slip is never offered again."""
    paid = visible_instructions(user).filter(state=State.EXECUTED)
    paid = paid.filter(Q(payee_name__icontains=text) | Q(payee_account__startswith=text))
    recent = dict.fromkeys(paid.order_by("-pk").values_list(*PAYEE_FIELDS)[:500])
    return [dict(zip(PAYEE_FIELDS, payee, strict=True)) for payee in list(recent)[:most]]
