"""Who could send what for a fund at a moment."""

from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django import forms
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET

from authorizations.authority import authority_of
from authorizations.models import Grant
from authorizations.scope import visible_funds, visible_notices
from custody import clock
from custody.funds.models import Fund
from custody.parties.models import CUSTODIANS, MANAGERS, User
from custody.web.exports import export, wants_export
from custody.web.fields import LongSelect, MomentField
from custody.web.forms import Form
from custody.web.requests import Request, require_role
from instructions.limits import Usage, sent_by_then
from rulebook.authority import SigningRole
from rulebook.kinds import Kind


class Question(Form):
    fund = forms.ChoiceField(label=_("Fund"), required=False, widget=LongSelect)
    at = MomentField(label=_("At (empty means now)"), required=False)


class Use(NamedTuple):
    currency: str
    sent: Decimal
    daily: Decimal | None


@require_GET
def who_may_sign(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS, *CUSTODIANS)
    funds = {fund.code: fund for fund in visible_funds(request.user)}
    form = Question(request, data=request.GET)
    form.offer("fund", [(code, str(fund)) for code, fund in funds.items()])
    answer = {}
    if funds and form.is_valid():
        fund = funds[form.cleaned_data["fund"] or next(iter(funds))]
        answer = _answer(fund, form.cleaned_data["at"] or clock.now(), request.user)
        if wants_export(request):
            return _export(request, fund, answer["rows"])
    return render(request, "notices/authority.html", {"form": form, **answer})


def _answer(fund: Fund, at: datetime, viewer: User) -> dict[str, Any]:
    authority = authority_of(fund, at)
    periods = fund.notice_periods.filter(
        notice__in=visible_notices(viewer), active_from__isnull=False
    )
    sees_all = viewer.on_custodian_side or viewer.represents(fund.manager_id)
    grants = [grant for pk, grant in authority.grants.items() if sees_all or pk == viewer.pk]
    used = sent_by_then(fund, [grant.user_id for grant in grants], at)
    return {
        "fund": fund,
        "at": at,
        "sees_all": sees_all,
        "notice": authority.notice,
        "rows": [(grant, _uses(grant, used)) for grant in grants],
        "periods": periods.select_related("notice").order_by("-active_from", "-pk"),
    }


def _uses(grant: Grant, used: Usage) -> list[Use]:
    limits = grant.rights.limits
    currencies = {*limits, *(currency for user, currency in used if user == grant.user_id)}
    return [
        Use(c, used.get((grant.user_id, c), Decimal(0)), limits[c].daily if c in limits else None)
        for c in sorted(currencies)
    ]


def _export(
    request: Request, fund: Fund, grants: list[tuple[Grant, list[Use]]]
) -> HttpResponseBase:
    headings = (
        _("Person"),
        _("Roles"),
        _("Kinds"),
        _("Currency"),
        _("For one instruction"),
        _("For one day"),
        _("Sent that day"),
    )
    rows = (
        [
            grant.user,
            " ".join(str(SigningRole(role).label) for role in grant.roles),
            " ".join(str(Kind(kind).label) for kind in grant.kinds) or _("All"),
            use.currency,
            *grant.rights.limits.get(use.currency, (None, None)),
            use.sent,
        ]
        for grant, uses in grants
        for use in uses or [Use("", Decimal(0), None)]
    )
    return export(request, f"authority-{fund.code}", headings, rows)
