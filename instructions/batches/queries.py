from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum

from authorizations.scope import visible_funds
from custody.parties.models import User
from instructions.batches.models import Batch, BatchRow
from instructions.models import Draft
from instructions.queries import awaiting_signature_of, visible_drafts
from rulebook.digests import digest
from rulebook.money import totals_of


@dataclass(frozen=True)
class Signable:
    ids: list[int]
    totals: dict[str, Decimal]

    @property
    def token(self) -> str:
        return digest(1, sorted(self.ids))


def visible_batches(user: User) -> QuerySet[Batch]:
    """One's own uploads, and those with a draft that one may see."""
    seen = BatchRow.objects.filter(batch=OuterRef("pk"), draft__in=visible_drafts(user))
    return Batch.objects.filter(Q(uploaded_by=user) | Exists(seen)).select_related("uploaded_by")


def visible_rows(batch: Batch, user: User) -> QuerySet[BatchRow]:
    rows = (
        batch.rows.select_related("draft")
        .prefetch_related("fund__terms_version")
        .order_by("number")
    )
    if user == batch.uploaded_by:
        return rows
    return rows.filter(draft__isnull=False, fund__in=visible_funds(user))


def drafts_of(batch: Batch, user: User) -> QuerySet[Draft]:
    return visible_drafts(user).filter(batch_row__batch=batch)


def signable(batch: Batch, user: User, now: datetime) -> Signable:
    waiting = awaiting_signature_of(user, drafts_of(batch, user), now)
    return Signable(list(waiting), totals_of((p.currency, p.amount) for p in waiting.values()))


def to_submit(batch: Batch) -> QuerySet[BatchRow]:
    return batch.rows.filter(valid=True, repeat=False)


def summary(rows: QuerySet[BatchRow]) -> dict[str, object]:
    new = Q(valid=True, repeat=False)
    counts = rows.aggregate(
        all=Count("pk"),
        new=Count("pk", filter=new),
        repeats=Count("pk", filter=Q(repeat=True)),
        faulty=Count("pk", filter=~Q(errors=[])),
        pending_rows=Count("pk", filter=Q(pending=True)),
        sent=Count("pk", filter=Q(draft__state="sent")),
    )
    totals = rows.filter(new).order_by("currency").values_list("currency").annotate(Sum("amount"))
    return {**counts, "totals": dict(totals)}
