from django import forms
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from authorizations.scope import visible_fund
from custody import clock
from custody.funds.models import Fund
from custody.web.actions import Action, page_with_actions
from custody.web.exports import wants_export
from custody.web.fields import DateInput, UploadsField
from custody.web.paging import newest_first
from custody.web.requests import Request
from instructions.models import Channel
from instructions.operations.intake import Submission
from instructions.pages.exporting import export_forms
from instructions.purposes.clearing import cash_due, enter_clearing_notice
from instructions.purposes.lists import accounts_for, as_payee, lists_in_force
from rulebook.figures import ListKind
from rulebook.kinds import CUSTODIAN_KINDS, Kind


class EnterNotice(Action[Fund]):
    name, title = "clearing", _("Enter a clearing notice")
    done = _("Keyed in. Two other operators verify and execute it.")
    sensitive = True

    reference = forms.CharField(label=_("Reference"))
    kind = forms.ChoiceField(
        label=_("Kind"), choices=[(k.value, k.label) for k in Kind if k in CUSTODIAN_KINDS]
    )
    payee_account = forms.ChoiceField(label=_("Designated clearing account"))
    amount = forms.CharField(label=_("Amount"))
    currency = forms.ChoiceField(label=_("Currency"))
    value_date = forms.CharField(label=_("Value date"), widget=DateInput)
    purpose = forms.CharField(label=_("Purpose"))
    attachments = UploadsField(label=_("Attachments"), required=False)

    def prepare(self) -> None:
        designated = lists_in_force(self.target, clock.now()).get(ListKind.DESIGNATED_ACCOUNTS)
        self.accounts = {each["account"]: each for each in accounts_for(designated, Kind.CLEARING)}
        self.offer(
            "payee_account", [(n, f"{each['name']} {n}") for n, each in self.accounts.items()]
        )
        self.offer_currencies(self.target)
        if not self.accounts:
            self.explanation = _("The manager must first designate a clearing account.")

    def offered(self) -> bool:
        return self.target.operated_by(self.user)

    def perform(self) -> str:
        uploads = self.cleaned_data.pop("attachments")
        typed = self.cleaned_data | as_payee(self.accounts[self.cleaned_data["payee_account"]])
        submission = Submission(typed, uploads)
        entered = enter_clearing_notice(self.target, submission, by=self.user).unwrap()
        return entered.get_absolute_url()


@require_http_methods(["GET", "POST"])
def clearing(request: Request, code: str) -> HttpResponseBase:
    if wants_export(request):
        notices = visible_fund(request.user, code).instructions.filter(channel=Channel.CLEARING)
        return export_forms(request, f"clearing-{code}", notices.order_by("pk"))

    def context(fund: Fund) -> dict[str, object]:
        page = newest_first(request, fund.instructions.filter(channel=Channel.CLEARING))
        return {
            "fund": fund,
            "page": page,
            "notices": [(each, cash_due(each)) for each in page.rows],
        }

    return page_with_actions(
        request,
        "purposes/clearing.html",
        lambda: visible_fund(request.user, code),
        [EnterNotice],
        context,
    )
