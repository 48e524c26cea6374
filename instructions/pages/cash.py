"""Funds, their cash positions (头寸), and incoming cash."""

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET, require_http_methods

from authorizations.scope import visible_fund, visible_funds
from custody import clock
from custody.cash.models import CashEntry, Credit
from custody.funds.models import Fund
from custody.parties.models import CUSTODIANS, MANAGERS
from custody.web.actions import Action, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.fields import MomentField
from custody.web.paging import PAGE_SIZE, newest_first
from custody.web.requests import Request, found, require_role
from instructions.operations import credits
from instructions.positions import positions_of
from instructions.queries import visible_credits
from rulebook.terms.summary import summarise


class EnterCredit(Action[Fund]):
    name, title = "credit", _("Book incoming cash")
    done = _("Entered. A second operator must confirm it.")
    currency = forms.ChoiceField(label=_("Currency"))
    amount = forms.CharField(label=_("Amount"))
    reference = forms.CharField(label=_("Bank's reference"))
    reached_bank_at = MomentField(
        label=_("Reached the bank"), required=False, help_text=_("Empty means now.")
    )
    note = forms.CharField(label=_("Remark"), required=False)

    def prepare(self) -> None:
        self.offer_currencies(self.target)

    def offered(self) -> bool:
        return self.target.operated_by(self.user) and self.target.accounts.exists()

    def perform(self) -> str:
        outcome = credits.enter_credit(self.target, by=self.user, **self.cleaned_data)
        if outcome.repeat:
            self.done = _("This had been entered before. Nothing new was booked.")
        return outcome.unwrap().get_absolute_url()


class OnAPendingCredit(Action[Credit]):
    def offered(self) -> bool:
        pending = self.target.state == Credit.State.PENDING
        return pending and self.target.account.fund.operated_by(self.user)


class CancelCredit(OnAPendingCredit):
    name, title, done, tone = "cancel", _("Cancel this entry"), _("Cancelled."), "danger"

    def perform(self) -> None:
        credits.cancel_credit(self.target, by=self.user)


class ConfirmCredit(OnAPendingCredit):
    name = "confirm"
    title = _("Confirm")
    done = _("Confirmed. It is in the cash book.")
    tone, sensitive = "primary", True

    def offered(self) -> bool:
        return super().offered() and self.target.entered_by != self.user

    def perform(self) -> None:
        credits.confirm_credit(self.target, by=self.user)


@require_GET
def funds(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS, *CUSTODIANS)
    if wants_export(request):
        headings = (
            _("Fund"),
            _("Account number"),
            _("Currency"),
            _("Balance"),
            _("Set aside"),
            _("Available cash"),
        )
        every = visible_funds(request.user).in_bulk()
        rows = (
            [
                every[pk],
                p.account.number,
                p.account.currency,
                p.account.balance,
                p.set_aside,
                p.available,
            ]
            for pk, its in positions_of(every.values(), clock.now()).items()
            for p in its
        )
        return export(request, "funds", headings, rows)
    page = Paginator(visible_funds(request.user), PAGE_SIZE).get_page(request.GET.get("page"))
    positions = positions_of(page, clock.now())
    context = {
        "page": page,
        "rows": [(fund, positions[fund.pk]) for fund in page],
        "pending": visible_credits(request.user).filter(state=Credit.State.PENDING),
    }
    return render(request, "cash/funds.html", context)


@require_http_methods(["GET", "POST"])
def fund(request: Request, code: str) -> HttpResponseBase:
    if wants_export(request):
        exported = visible_fund(request.user, code)
        book = CashEntry.objects.filter(account__fund=exported).order_by("pk")
        rows = book.values_list("at", "reference", "account__number", "account__currency", "amount")
        headings = (_("Time"), _("Reference"), _("Account number"), _("Currency"), _("Amount"))
        return export(request, f"cash-book-{code}", headings, rows.iterator())

    def context(fund: Fund) -> dict[str, object]:
        entries = CashEntry.objects.filter(account__fund=fund).select_related("account", "credit")
        return {
            "fund": fund,
            "positions": positions_of([fund], clock.now())[fund.pk],
            "pending": visible_credits(request.user).filter(
                account__fund=fund, state=Credit.State.PENDING
            ),
            "page": newest_first(request, entries),
            "terms": summarise(fund.terms),
        }

    return page_with_actions(
        request, "cash/fund.html", lambda: visible_fund(request.user, code), [EnterCredit], context
    )


@require_http_methods(["GET", "POST"])
def credit(request: Request, pk: int) -> HttpResponse:
    return page_with_actions(
        request,
        "cash/credit.html",
        lambda: found(visible_credits(request.user), pk=pk),
        [ConfirmCredit, CancelCredit],
        lambda credit: {"credit": credit},
    )
