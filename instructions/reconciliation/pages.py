from collections.abc import Iterator

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.timezone import localdate
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from custody.cash.models import CashAccount, CashEntry, Credit
from custody.parties.models import CUSTODIANS, Role
from custody.web.actions import Action, Target, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.fields import UploadField
from custody.web.paging import PAGE_SIZE, newest_first
from custody.web.requests import Request, found, require_role
from instructions.reconciliation import matching
from instructions.reconciliation.importing import import_statements
from instructions.reconciliation.models import BankLine
from instructions.reconciliation.queries import Standing, unmatched_entries, visible_accounts
from interchange.tables import MOST_BYTES
from rulebook.messages import say

MOST_SHOWN = 200
OVERVIEW_HEADINGS = (
    _("Fund"),
    _("Account number"),
    _("Currency"),
    _("Statements through"),
    _("Only at the bank"),
    _("Only in the book"),
    _("Difference"),
)


class ByOperator(Action[Target]):
    def offered(self) -> bool:
        return self.user.role == Role.OPERATOR


class Import(ByOperator[None]):
    name, title, tone = "import", _("Import a statement"), "primary"
    file = UploadField(
        label=_("File"),
        most_bytes=MOST_BYTES,
        help_text=_("camt.053, MT940, or the bank's own table."),
    )
    account = forms.ModelChoiceField(
        CashAccount.objects.none(), label=_("Account, if the file names none"), required=False
    )

    def prepare(self) -> None:
        self.offer_rows("account", visible_accounts(self.user).order_by("fund__code", "currency"))

    def perform(self) -> str | None:
        imported = import_statements(
            self.cleaned_data["file"], account=self.cleaned_data["account"], by=self.user
        )
        new, known = sum(each.new for each in imported), sum(each.known for each in imported)
        message = say("%(new)s new lines, and %(known)s already known.", new=new, known=known)
        messages.success(self.request, str(message))
        return reverse("reconcile", args=[imported[0].account.pk]) if len(imported) == 1 else None


class MatchAgain(ByOperator[CashAccount]):
    name, title, done = "match", _("Match again"), _("Done.")
    explanation = _("For entries that were booked after the statement came.")

    def perform(self) -> None:
        matching.match_again(self.target, by=self.user)


class OnAFreeLine(ByOperator[BankLine]):
    def offered(self) -> bool:
        line = self.target
        booked = line.credit is not None and line.credit.state != Credit.State.CANCELLED
        return super().offered() and not line.entry_id and not booked


class Match(OnAFreeLine):
    name, title, done, tone = "match", _("Match with this entry"), _("Matched."), "primary"
    entry = forms.ModelChoiceField(
        CashEntry.objects.none(), label=_("Entries of the same amount"), widget=forms.RadioSelect
    )

    def prepare(self) -> None:
        self.entries = unmatched_entries(self.target.account).filter(amount=self.target.amount)
        self.offer_rows("entry", self.entries)

    def offered(self) -> bool:
        return super().offered() and self.entries.exists()

    def perform(self) -> str:
        matching.match_by_hand(self.target, self.cleaned_data["entry"], by=self.user)
        return reverse("reconcile", args=[self.target.account_id])


class Book(OnAFreeLine):
    name, title = "book", _("Book it as incoming cash")
    done = _("Entered. A second operator must confirm it.")
    note = forms.CharField(label=_("Remark"))

    def prepare(self) -> None:
        self.initial["note"] = self.target.narrative[:200]
        if self.target.amount < 0:
            self.title = _("Book it as a bank charge")

    def perform(self) -> str:
        credit = matching.book(self.target, note=self.cleaned_data["note"], by=self.user)
        return credit.get_absolute_url()


class Unmatch(ByOperator[BankLine]):
    name, title, done, tone = "unmatch", _("Undo the match"), _("Done."), "danger"

    def offered(self) -> bool:
        return super().offered() and self.target.entry_id is not None

    def perform(self) -> None:
        matching.unmatch(self.target, by=self.user)


@require_http_methods(["GET", "POST"])
def overview(request: Request) -> HttpResponseBase:
    require_role(request.user, *CUSTODIANS)
    accounts = visible_accounts(request.user).order_by("fund__code", "currency")
    if wants_export(request):
        return export(request, "reconciliation", OVERVIEW_HEADINGS, map(_overview_row, accounts))

    def context(_: None) -> dict[str, object]:
        page = Paginator(accounts, PAGE_SIZE).get_page(request.GET.get("page"))
        return {"page": page, "rows": [(account, Standing.of(account)) for account in page]}

    return page_with_actions(
        request, "reconciliation/overview.html", lambda: None, [Import], context
    )


@require_http_methods(["GET", "POST"])
def account(request: Request, pk: int) -> HttpResponseBase:
    require_role(request.user, *CUSTODIANS)
    shown = found(visible_accounts(request.user), pk=pk)
    standing = Standing.of(shown)
    if standing and wants_export(request):
        return _export(request, standing)
    context: dict[str, object] = {"account": shown, "standing": standing}
    if standing:
        context |= {
            "at_bank": standing.only_at_bank[:MOST_SHOWN],
            "in_book": standing.only_in_book[:MOST_SHOWN],
            "page": newest_first(request, standing.matched),
        }
    return page_with_actions(
        request, "reconciliation/account.html", lambda: shown, [MatchAgain], lambda _: context
    )


@require_http_methods(["GET", "POST"])
def line(request: Request, pk: int) -> HttpResponse:
    require_role(request.user, *CUSTODIANS)
    lines = BankLine.objects.filter(account__in=visible_accounts(request.user))
    return page_with_actions(
        request,
        "reconciliation/line.html",
        lambda: found(lines, pk=pk),
        [Match, Book, Unmatch],
        lambda line: {"line": line},
    )


def _overview_row(account: CashAccount) -> list[object]:
    row: list[object] = [account.fund, account.number, account.currency]
    if standing := Standing.of(account):
        unmatched = standing.only_at_bank.count(), standing.only_in_book.count()
        row += [standing.last_day, *unmatched, standing.difference]
    return row


def _export(request: Request, standing: Standing) -> HttpResponseBase:
    def rows() -> Iterator[list[object]]:
        for label, lines in (
            (_("Only at the bank"), standing.only_at_bank),
            (_("Matched"), standing.matched),
        ):
            for each in lines.iterator():
                reference = each.entry.reference if each.entry else " ".join(each.references)
                yield [
                    str(label),
                    each.day,
                    each.amount,
                    reference,
                    each.counterparty_name,
                    each.counterparty_account,
                    each.narrative,
                ]
        for entry in standing.only_in_book.iterator():
            yield [str(_("Only in the book")), localdate(entry.at), entry.amount, entry.reference]

    headings = (
        _("Result"),
        _("Date"),
        _("Amount"),
        _("Reference"),
        _("Other party"),
        _("Account number"),
        _("Narrative"),
    )
    return export(request, f"reconciliation-{standing.account.fund.code}", headings, rows())
