"""Correction notices: raising one, the reply, and the record for the regulator."""

from collections.abc import Callable
from typing import ClassVar

from django import forms
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET, require_http_methods

from authorizations.scope import visible_fund
from custody import clock
from custody.funds.models import Fund
from custody.web.actions import Action, page_with_actions
from custody.web.exports import download_pdf, export, wants_export
from custody.web.fields import DateField
from custody.web.paging import newest_first
from custody.web.requests import Request, found, whole_number
from instructions.purposes import corrections as operations
from instructions.purposes.models import Correction
from instructions.purposes.printed import correction_record
from instructions.purposes.queries import visible_corrections
from instructions.purposes.reviewing import speaks_for_manager


class Raise(Action[Fund]):
    """`?instruction=ID&finding=CODE` starts it from a finding."""

    name, title = "raise", _("Raise a correction notice")
    done, sensitive = _("Raised. The manager has been told."), True

    breach = forms.CharField(label=_("The breach"), widget=forms.Textarea({"rows": 4}))
    clause = forms.CharField(label=_("Clause of the custody agreement"), required=False)
    correct_by = DateField(label=_("To be corrected by"))
    major = forms.BooleanField(label=_("Major: report it at once"), required=False)

    def prepare(self) -> None:
        asked = self.request.GET
        named = whole_number(asked.get("instruction"))
        self.about = self.target.instructions.filter(pk=named).first()
        if self.about:
            self.explanation, self.opened = self.about.reference, True
            for finding in self.about.shown_findings:
                if finding["code"] == asked.get("finding"):
                    self.initial.update(breach=finding["message"], clause=finding["clause"])

    def offered(self) -> bool:
        return self.target.operated_by(self.user)

    def perform(self) -> str:
        stated = {name: self.cleaned_data[name] for name in self.base_fields}
        raised = operations.raise_correction(
            self.target, instruction=self.about, by=self.user, **stated
        )
        return raised.get_absolute_url()


class Addition(Action[Correction]):
    done = _("It is on record.")
    operation: ClassVar[Callable[..., None]]

    text = forms.CharField(label=_("What happened"), widget=forms.Textarea({"rows": 4}))

    def perform(self) -> None:
        type(self).operation(self.target, self.cleaned_data["text"], by=self.user)


class Reply(Addition):
    name, title, tone, operation = "reply", _("Reply"), "primary", operations.reply

    def offered(self) -> bool:
        notice = self.target
        return not notice.replied_at and speaks_for_manager(self.user, notice.fund, clock.now())


class MarkCorrected(Addition):
    name, title, operation = "corrected", _("Record as corrected"), operations.mark_corrected

    def offered(self) -> bool:
        return not self.target.corrected_at and self.target.fund.operated_by(self.user)


class MarkReported(Addition):
    name, title, operation = "reported", _("Record as reported"), operations.mark_reported

    def offered(self) -> bool:
        return not self.target.reported_at and self.target.fund.operated_by(self.user)


@require_http_methods(["GET", "POST"])
def corrections(request: Request, code: str) -> HttpResponseBase:
    if wants_export(request):
        columns = {
            "pk": _("Correction notice"),
            "raised_at": _("Time"),
            "breach": _("The breach"),
            "reply": _("The manager's reply"),
            "correct_by": _("To be corrected by"),
            "corrected_at": _("Put right"),
            "reported_at": _("Reported"),
        }
        rows = visible_fund(request.user, code).corrections.order_by("pk").values_list(*columns)
        return export(request, f"corrections-{code}", columns.values(), rows)
    return page_with_actions(
        request,
        "purposes/corrections.html",
        lambda: visible_fund(request.user, code),
        [Raise],
        lambda fund: {"fund": fund, "page": newest_first(request, fund.corrections.all())},
    )


@require_http_methods(["GET", "POST"])
def correction(request: Request, pk: int) -> HttpResponse:
    return page_with_actions(
        request,
        "purposes/correction.html",
        lambda: found(visible_corrections(request.user), pk=pk),
        [Reply, MarkCorrected, MarkReported],
        lambda notice: {
            "notice": notice,
            "to_report": notice.must_be_reported(clock.now()),
            "agreement_id": notice.fund.terms_version.agreement_id,
        },
    )


@require_GET
def record(request: Request, pk: int) -> HttpResponse:
    notice = found(visible_corrections(request.user), pk=pk)
    return download_pdf(correction_record(notice, clock.now()), f"correction-{pk}")
