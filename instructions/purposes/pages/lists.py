"""A fund's lists and designated accounts, and consents to pay a related party."""

import csv
import io
from dataclasses import dataclass

from django import forms
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from authorizations.scope import visible_fund
from custody import clock
from custody.funds.models import Fund
from custody.web.actions import Action, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.fields import DateField, MomentField
from custody.web.requests import Request
from instructions.purposes.lists import Entry, ask_consent, lists_in_force, may_send, send_list
from instructions.purposes.models import ListVersion
from instructions.purposes.pages.tables import TableAction
from instructions.purposes.reviewing import speaks_for_manager
from interchange.figure_files import LIST
from rulebook.figures import COLUMN_LABELS, ListKind, purpose_label
from rulebook.messages import Message


@dataclass(frozen=True)
class Shown:
    headings: list[Message]
    rows: list[list[object]]

    @classmethod
    def of(cls, kind: str, entries: list[Entry]) -> "Shown":
        columns = ListKind(kind).columns
        rows: list[list[object]] = [
            [purpose_label(entry[name]) if name == "purpose" else entry[name] for name in columns]
            for entry in entries
        ]
        return cls([COLUMN_LABELS[name] for name in columns], rows)


class SendList(TableAction):
    name, title, done = "send", _("Send a new list"), _("Sent. It counts once confirmed.")
    explanation = _("Send the whole list. Whoever is left out is removed.")
    sensitive = True

    effective_at = MomentField(
        label=_("Takes effect"), required=False, help_text=_("Empty means on confirmation.")
    )

    def prepare(self) -> None:
        self.kind: ListKind = _chosen_kind(self.request)
        current = lists_in_force(self.target, clock.now()).get(self.kind)
        text = io.StringIO()
        writer = csv.DictWriter(text, self.kind.columns)
        writer.writeheader()
        writer.writerows(current.entries if current else [])
        self.initial["pasted"] = text.getvalue()

    def offered(self) -> bool:
        return may_send(self.user, self.target, self.kind, clock.now())

    def perform(self) -> str:
        stated = self.cleaned_data["effective_at"]
        sent = send_list(self.target, self.kind, self.rows(LIST), by=self.user, effective_at=stated)
        return sent.get_absolute_url()


class AskConsent(Action[Fund]):
    name, title = "consent", _("Ask for consent to pay a related party")
    done = _("Sent. It counts once confirmed.")

    party = forms.CharField(label=_("Related party"))
    currency = forms.ChoiceField(label=_("Currency"))
    up_to = forms.CharField(label=_("Most for one instruction"))
    through = DateField(label=_("Last value date"))
    reason = forms.CharField(label=_("Reason"))

    def prepare(self) -> None:
        self.offer_currencies(self.target)

    def offered(self) -> bool:
        of_parties = _is_of_parties(_chosen_kind(self.request))
        return of_parties and speaks_for_manager(self.user, self.target, clock.now())

    def perform(self) -> str:
        return ask_consent(self.target, by=self.user, **self.cleaned_data).get_absolute_url()


@require_http_methods(["GET", "POST"])
def lists(request: Request, code: str) -> HttpResponseBase:
    kind = _chosen_kind(request)
    if wants_export(request):
        current = lists_in_force(visible_fund(request.user, code), clock.now()).get(kind)
        entries = current.entries if current else []
        rows = ([entry[name] for name in kind.columns] for entry in entries)
        # Under the columns' own names, so that it can be edited and sent back.
        return export(request, f"{kind}-{code}", kind.columns, rows)

    def context(fund: Fund) -> dict[str, object]:
        current = lists_in_force(fund, clock.now()).get(kind)
        versions = ListVersion.objects.filter(fund=fund, kind=kind).defer("entries")
        return {
            "fund": fund,
            "kinds": [(each.value, each.label) for each in ListKind],
            "kind": kind.value,
            "current": current,
            "table": current and Shown.of(kind, current.entries),
            "versions": versions.select_related("proposed_by").order_by("-pk")[:20],
            "consents": fund.consents.order_by("-pk")[:50] if _is_of_parties(kind) else [],
        }

    return page_with_actions(
        request,
        "purposes/lists.html",
        lambda: visible_fund(request.user, code),
        [SendList, AskConsent],
        context,
    )


def _chosen_kind(request: Request) -> ListKind:
    named = request.GET.get("kind")
    return next((kind for kind in ListKind if kind == named), ListKind.DESIGNATED_ACCOUNTS)


def _is_of_parties(kind: ListKind) -> bool:
    return kind in (ListKind.RELATED_PARTIES, ListKind.CUSTODIANS_RELATED_PARTIES)
