"""Many more funds like the demo's first, written straight to the tables."""

from functools import cache
from typing import TypeVar

from django.db import connection
from django.db.models import Model

from authorizations.models import Period
from custody.cash.models import CashAccount, CashEntry, Credit
from custody.funds.models import Fund, TermsVersion
from instructions.purposes.models import ListVersion

FUNDS = 2000
Row = TypeVar("Row", bound=Model)


@cache
def many_funds() -> list[str]:
    model = Fund.objects.get(code="900001")
    codes = [str(100_001 + n) for n in range(FUNDS - Fund.objects.count())]
    versions = _copies(TermsVersion, model.terms_version, [{"fund_code": code} for code in codes])
    funds = _copies(
        Fund, model, [{"code": v.fund_code, "terms_version_id": v.pk} for v in versions]
    )
    of_funds = [{"fund_id": fund.pk} for fund in funds]
    _copies(Period, model.notice_periods.get(), of_funds)
    _copies(ListVersion, model.listversions.get(), of_funds)

    account = model.accounts.get()
    accounts = _copies(CashAccount, account, [each | {"balance": 0} for each in of_funds])
    opening = account.credits.get()
    credits = _copies(Credit, opening, [{"account_id": each.pk} for each in accounts])
    _copies(
        CashEntry, opening.entry, [{"account_id": c.account_id, "credit_id": c.pk} for c in credits]
    )
    filled = (TermsVersion, Fund, Period, ListVersion, CashAccount, Credit, CashEntry)
    with connection.cursor() as cursor:  # As autovacuum soon would.
        cursor.execute(f"ANALYZE {', '.join(each._meta.db_table for each in filled)}")
    return codes


def _copies(model: type[Row], original: Row, changes: list[dict[str, object]]) -> list[Row]:
    values = {
        f.attname: getattr(original, f.attname) for f in model._meta.fields if not f.primary_key
    }
    return model._default_manager.bulk_create(model(**values | each) for each in changes)
