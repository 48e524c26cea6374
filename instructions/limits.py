"""How much of each daily limit has been used."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet, Sum

from custody.funds.models import Fund
from custody.prepared import prepared
from instructions.models import Signature
from instructions.models.choices import CANCELLED
from rulebook.calendar import ONE_DAY

Usage = defaultdict[tuple[int, str], Decimal]  # By user id and currency.


def sent_on_day(fund: Fund, user_ids: Collection[int], moment: datetime) -> Usage:
    """What each signature has sent on that calendar day, less what was rejected or revoked."""
    return _usage(_standing(fund.pk, user_ids, *_day_of(fund, moment)) if user_ids else ())


def sent_by_then(fund: Fund, user_ids: Collection[int], moment: datetime) -> Usage:
    """The same figure as it stood at `moment`, and not as it stands now."""
    stood = ~Q(instruction__state__in=CANCELLED) | Q(instruction__closed_at__gt=moment)
    sent = Q(instruction__sent_at__lte=moment)
    return _usage(_totals(stood & sent, fund.pk, user_ids, *_day_of(fund, moment)))


@prepared
def _standing(
    fund: int, user_ids: Collection[int], start: datetime, end: datetime
) -> QuerySet[Signature, Any]:
    return _totals(~Q(instruction__state__in=CANCELLED), fund, user_ids, start, end)


def _totals(
    counts: Q, fund: int, user_ids: Collection[int], start: datetime, end: datetime
) -> QuerySet[Signature, Any]:
    that_day = Q(
        instruction__fund=fund, instruction__sent_at__gte=start, instruction__sent_at__lt=end
    )
    signatures = Signature.objects.filter(counts, that_day, signer__any=user_ids)
    groups = signatures.values_list("signer", "instruction__currency")
    return groups.annotate(Sum("instruction__amount"))


def _day_of(fund: Fund, moment: datetime) -> tuple[datetime, datetime]:
    day = fund.terms.day_of(moment)
    return fund.terms.moment(day), fund.terms.moment(day + ONE_DAY)


def _usage(totals: Iterable[tuple[int, str, Decimal]]) -> Usage:
    return defaultdict(Decimal, {(user, currency): total for user, currency, total in totals})
