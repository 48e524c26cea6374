from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET, require_http_methods

from authorizations.scope import funds_to_enter_for
from custody import clock
from custody.parties.models import MANAGERS
from custody.web.actions import Action, page_with_actions
from custody.web.exports import export, wants_export
from custody.web.fields import ShownField, UploadField
from custody.web.forms import Form, go_to
from custody.web.paging import newest_first
from custody.web.requests import Request, found, require_role
from instructions.batches import operations
from instructions.batches.models import Batch
from instructions.batches.queries import (
    drafts_of,
    signable,
    summary,
    to_submit,
    visible_batches,
    visible_rows,
)
from instructions.models import Draft, DraftState
from instructions.pages.exporting import headings_of
from instructions.pages.passkey_form import SigningForm
from interchange.tables import MOST_BYTES
from rulebook.content import FIELDS

ROWS_A_PAGE = 100


class UploadForm(Form):
    file = UploadField(
        label=_("File"),
        most_bytes=MOST_BYTES,
        help_text=_("CSV, .xlsx, .xls or pain.001, up to 20 MB and 50,000 rows."),
    )
    fund = forms.ChoiceField(label=_("Fund, for rows that name none"), required=False)


class OnAPreview(Action[Batch]):
    def offered(self) -> bool:
        batch = self.target
        return (
            batch.state == Batch.State.PREVIEW and not batch.task and batch.uploaded_by == self.user
        )


class Submit(SigningForm, OnAPreview):
    name, title = "submit", _("Sign and submit all")
    tone, only_valid = "primary", False

    def offered(self) -> bool:
        rows = self.target.rows
        fits = rows.filter(valid=False).exists() == self.only_valid
        return super().offered() and fits and to_submit(self.target).exists()

    def perform(self) -> HttpResponse | None:
        batch = self.target
        funds = dict(to_submit(batch).values_list("digest", "fund"))
        if self.asks:
            return self.challenge(list(funds), set(funds.values()))
        touch = self.touch(list(funds))
        operations.submit_batch(batch, only_valid=self.only_valid, by=self.user, touch=touch)
        return None


class SubmitValid(Submit):
    name, title = "submit-valid", _("Sign and submit only the valid rows")
    only_valid = True
    explanation = _("The rows with errors will not be paid. Correct them and upload them again.")


class CheckAgain(OnAPreview):
    name, title = "check", _("Check again")

    def perform(self) -> None:
        operations.check_again(self.target, by=self.user)


class Sign(SigningForm, Action[Batch]):
    name, title = "sign", _("Sign these as one")
    tone = "primary"
    seen = ShownField()

    def prepare(self) -> None:
        self.waiting = signable(self.target, self.user, clock.now())
        self.initial["seen"] = self.waiting.token

    def offered(self) -> bool:
        return bool(self.waiting.ids) and not self.target.task

    def perform(self) -> HttpResponse | None:
        funds = dict(Draft.objects.filter(pk__in=self.waiting.ids).values_list("digest", "fund"))
        if self.asks:
            return self.challenge(list(funds), set(funds.values()))
        operations.sign_batch(
            self.target,
            seen=self.cleaned_data["seen"],
            by=self.user,
            received_at=self.request.arrived_at,
            touch=self.touch(list(funds)),
        )
        return None


class Withdraw(Action[Batch]):
    name, title, tone = "withdraw", _("Withdraw what is not yet sent"), "danger"
    reason = forms.CharField(label=_("Reason"), required=False)

    def offered(self) -> bool:
        batch = self.target
        if batch.task or batch.state == Batch.State.WITHDRAWN:
            return False
        unsent = drafts_of(batch, self.user).filter(state=DraftState.SIGNING)
        return batch.state == Batch.State.PREVIEW or unsent.exists()

    def perform(self) -> None:
        operations.withdraw_batch(self.target, reason=self.cleaned_data["reason"], by=self.user)


@require_http_methods(["GET", "POST"])
def batches(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS)
    if wants_export(request):
        every = visible_batches(request.user).order_by("pk").iterator()
        rows = ([b.uploaded_at, b, b.uploaded_by, b.get_state_display()] for b in every)
        return export(request, "batches", (_("Time"), _("File"), _("Entered by"), _("State")), rows)
    form = UploadForm(request)
    funds = funds_to_enter_for(request.user)
    form.offer("fund", [("", "—"), *((fund.code, str(fund)) for fund in funds)])
    if form.is_valid():
        with form.showing_refusals():
            data = form.cleaned_data
            batch, known = operations.upload_batch(
                data["file"], by=request.user, fund_code=data["fund"]
            )
            if known:
                messages.success(
                    request, _("You have uploaded this file before. Nothing new was created.")
                )
            return go_to(request, batch.get_absolute_url())
    context = {
        "form": form,
        "may_enter": bool(funds),
        "page": newest_first(request, visible_batches(request.user)),
    }
    return render(request, "batches/list.html", context, status=form.status)


@require_GET
def template(request: Request) -> HttpResponseBase:
    require_role(request.user, *MANAGERS)
    return export(
        request, "instructions-template", headings_of(FIELDS), [], not_text=[FIELDS.index("amount")]
    )


@require_http_methods(["GET", "POST"])
def batch(request: Request, pk: int) -> HttpResponseBase:
    shown = found(visible_batches(request.user), pk=pk)
    rows = visible_rows(shown, request.user)
    listed = rows.exclude(errors=[]) if "faulty" in request.GET else rows
    if wants_export(request):
        lines = (
            [
                *(row.typed.get(name) for name in FIELDS),
                " ".join(e["message"] or "" for e in row.shown_errors),
            ]
            for row in listed.iterator()
        )
        return export(request, f"batch-{pk}", [*headings_of(FIELDS), str(_("Errors"))], lines)
    if request.htmx:  # The progress bar asks again, until there is a page to show.
        if not shown.task:
            return go_to(request, request.path)
        return render(request, "batches/_progress.html", {"batch": shown, "summary": summary(rows)})

    def context(current: Batch) -> dict[str, object]:
        page = Paginator(listed, ROWS_A_PAGE).get_page(request.GET.get("page"))
        left_out = (
            current.rows.filter(valid=False).count() if current.state != Batch.State.PREVIEW else 0
        )
        return {"batch": current, "summary": summary(rows), "page": page, "left_out": left_out}

    return page_with_actions(
        request,
        "batches/batch.html",
        lambda: Batch.objects.get(pk=pk),
        [Submit, SubmitValid, Sign, CheckAgain, Withdraw],
        context,
    )
