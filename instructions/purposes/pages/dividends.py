from django import forms
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from authorizations.scope import visible_fund
from custody import clock
from custody.funds.models import Fund
from custody.web.actions import Action, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.fields import DateInput
from custody.web.paging import newest_first
from custody.web.requests import Request
from instructions.purposes.dividends import propose_plan
from instructions.purposes.reviewing import speaks_for_manager
from rulebook.content import as_text


class ProposePlan(Action[Fund]):
    name, title, done = "plan", _("Send a dividend plan"), _("Sent. It counts once confirmed.")

    reference = forms.CharField(label=_("Reference"))
    share_class = forms.CharField(label=_("Share class"), required=False)
    currency = forms.ChoiceField(label=_("Currency"))
    base_date = forms.CharField(label=_("Base date"), widget=DateInput)
    pay_date = forms.CharField(label=_("Payment date"), widget=DateInput)
    unit_value = forms.CharField(label=_("Unit value"))
    units = forms.CharField(label=_("Number of units"))
    distributable = forms.CharField(label=_("Distributable profit for one unit"))
    per_unit = forms.CharField(label=_("Dividend for one unit"))
    total = forms.CharField(label=_("Cash to pay in all"))

    def prepare(self) -> None:
        self.offer_currencies(self.target)

    def offered(self) -> bool:
        return speaks_for_manager(self.user, self.target, clock.now())

    def perform(self) -> str:
        return propose_plan(self.target, self.cleaned_data, by=self.user).get_absolute_url()


@require_http_methods(["GET", "POST"])
def dividends(request: Request, code: str) -> HttpResponseBase:
    if wants_export(request):
        fields, plans = ProposePlan.base_fields, visible_fund(request.user, code).dividendplans
        rows = (
            [*(as_text(getattr(plan, name)) for name in fields), plan.get_state_display()]
            for plan in plans.order_by("pk")
        )
        headings = [*(field.label for field in fields.values()), _("State")]
        return export(request, f"dividends-{code}", headings, rows)
    return page_with_actions(
        request,
        "purposes/dividends.html",
        lambda: visible_fund(request.user, code),
        [ProposePlan],
        lambda fund: {"fund": fund, "page": newest_first(request, fund.dividendplans.all())},
    )
