"""Each day's net settlement of subscriptions and redemptions."""

from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from authorizations.scope import funds_to_enter_for, visible_fund
from custody import clock
from custody.funds.models import Fund
from custody.refusals import reading
from custody.web.actions import Action, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.fields import DateField, ShownField
from custody.web.requests import Request
from instructions.pages.passkey_form import SigningForm
from instructions.purposes.models import DailyFigures
from instructions.purposes.pages.tables import GiveFigures
from instructions.purposes.redemptions import NetDay, days_around, net_payment
from rulebook.messages import say
from rulebook.times import parse_date

DAYS_EACH_SIDE = 3


class GiveRegistrarFigures(GiveFigures):
    name, title, kind = "figures", _("Give the registrar's figures"), DailyFigures.Kind.REGISTRAR


class PayNet(SigningForm, Action[Fund]):
    name, title = "pay", _("Sign the redemption instruction")
    tone = "primary"

    day = DateField()
    seen = ShownField()

    def prepare(self) -> None:
        self.fields["day"].widget = forms.HiddenInput()
        (self.chosen,) = _days(self.request, self.target, each_side=0)
        if due := self.chosen.to_pay:
            self.initial.update(day=str(self.chosen.day), seen=str(due))
            self.explanation = str(
                say(
                    "CNY %(amount)s to the designated account, on %(day)s.",
                    amount=due,
                    day=self.chosen.day,
                )
            )

    def offered(self) -> bool:
        chosen, today = self.chosen, self.target.terms.day_of(clock.now())
        unpaid = chosen.to_pay and not chosen.payments and chosen.day >= today
        return bool(unpaid) and funds_to_enter_for(self.user).filter(pk=self.target.pk).exists()

    def perform(self) -> HttpResponse:
        day, seen = self.cleaned_data["day"], self.cleaned_data["seen"]
        return self.sign_new(self.target, net_payment(self.target, day, seen=seen))


@require_http_methods(["GET", "POST"])
def netting(request: Request, code: str) -> HttpResponseBase:
    fund = visible_fund(request.user, code)
    if wants_export(request):
        headings = (_("Date"), _("Kind"), _("Application date"), _("Amount"))
        rows = (
            [day.day, leg.label, leg.applied_on, leg.amount]
            for day in _days(request, fund)
            if day.settlement
            for leg in day.settlement.legs
        )
        return export(request, f"netting-{code}", headings, rows)

    def context(fund: Fund) -> dict[str, object]:
        days = _days(request, fund)
        return {"fund": fund, "days": days, "chosen": next(day for day in days if day.is_chosen)}

    actions: list[type[Action[Fund]]] = [PayNet, GiveRegistrarFigures]
    return page_with_actions(request, "purposes/netting.html", lambda: fund, actions, context)


def _days(request: Request, fund: Fund, each_side: int = DAYS_EACH_SIDE) -> list[NetDay]:
    named = request.GET.get("day")
    with reading("day"):
        day = parse_date(named) if named else fund.terms.day_of(clock.now())
        return days_around(fund, day, request.user, each_side)
