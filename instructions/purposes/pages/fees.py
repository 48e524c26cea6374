"""A month's fees, each with its working day by day."""

from urllib.parse import urlencode

from django import forms
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from authorizations.scope import funds_to_enter_for, visible_fund
from custody import clock
from custody.funds.models import Fund
from custody.refusals import reading
from custody.web.actions import Action, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.requests import Request
from instructions.purposes.fees import (
    MonthsFee,
    fee_fields,
    fees_of,
    last_day_to_pay,
    propose_figure,
)
from instructions.purposes.lists import designated_account
from instructions.purposes.models import DailyFigures
from instructions.purposes.pages.tables import GiveFigures
from instructions.purposes.reviewing import speaks_for_manager
from rulebook.months import Month, parse_month


class GiveNetAssets(GiveFigures):
    name, title, kind = "net-assets", _("Give daily net assets"), DailyFigures.Kind.NET_ASSETS


class ProposeFigure(Action[Fund]):
    name, title, done = "figure", _("Propose a figure"), _("Sent. It counts once confirmed.")
    explanation = _("Once the custodian agrees it, it is paid with no instruction.")
    sensitive = True

    rate = forms.TypedChoiceField(label=_("Which fee"), coerce=int)
    amount = forms.CharField(label=_("Amount"))

    def prepare(self) -> None:
        self.offer("rate", enumerate(str(rate.label) for rate in self.target.terms.fees.rates))

    def offered(self) -> bool:
        unsigned = self.target.terms.fees.paid_on.value != "instruction"
        return unsigned and speaks_for_manager(self.user, self.target, clock.now())

    def perform(self) -> str:
        fund, data = self.target, self.cleaned_data
        rate, month = fund.terms.fees.rates[data["rate"]], _chosen_month(self.request, fund)
        return propose_figure(fund, rate, month, data["amount"], by=self.user).get_absolute_url()


@require_http_methods(["GET", "POST"])
def fees(request: Request, code: str) -> HttpResponseBase:
    fund = visible_fund(request.user, code)
    month = _chosen_month(request, fund)
    if wants_export(request):
        headings = (
            _("Which fee"),
            _("Date"),
            _("Net assets of"),
            _("Net assets"),
            _("Days in the year"),
            _("Accrued"),
        )
        rows = (
            [fee.rate.label, *day]
            for fee in fees_of(fund, month)
            if fee.working
            for day in fee.working.days
        )
        return export(request, f"fees-{code}-{month}", headings, rows)

    def context(fund: Fund) -> dict[str, object]:
        may_enter = funds_to_enter_for(request.user).filter(pk=fund.pk).exists()
        return {
            "fund": fund,
            "month": month,
            "pay_by": last_day_to_pay(fund, month),
            "fees": [
                (fee, may_enter and _entry_link(fund, fee, month)) for fee in fees_of(fund, month)
            ],
        }

    return page_with_actions(
        request, "purposes/fees.html", lambda: fund, [GiveNetAssets, ProposeFigure], context
    )


def _chosen_month(request: Request, fund: Fund) -> Month:
    with reading("month"):
        if named := request.GET.get("month"):
            return parse_month(named)
    return Month.of(fund.terms.day_of(clock.now())).previous


def _entry_link(fund: Fund, fee: MonthsFee, month: Month) -> str | None:
    """The entry form, filled in, where the terms want an instruction."""
    if fee.instruction or not fee.working or fund.terms.fees.paid_on.value != "instruction":
        return None
    payee = designated_account(fund, fee.rate.fee, clock.now()) or {}
    filled = {"fund": fund.code} | fee_fields(fee.rate, month, fee.working.amount) | payee
    return f"{reverse('new-draft')}?{urlencode(filled)}"
