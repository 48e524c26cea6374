"""Forms collect what was typed. Operations judge it, and their errors come back to the fields."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRedirect

from custody.funds.models import Fund
from custody.parties import second_factor
from custody.refusals import Malformed, NotFound, Refusal
from custody.web.requests import Request


class Renderer(TemplatesSetting):
    form_template_name = "parts/form.html"
    field_template_name = "parts/field.html"


WRONG_CODE = _("That code is wrong or has been used. Wait for the next one, and try again.")


class CodeField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        widget = forms.TextInput({"autocomplete": "one-time-code"})
        super().__init__(label=_("Verification code"), max_length=40, widget=widget, **options)

    def prepare_value(self, value: Any) -> str:
        return ""  # A code is never good twice.


class Form(forms.Form):
    # True where it signs, pays or confirms. It then asks for a code unless one was just given.
    sensitive = False
    renamed: dict[str, str] = {}  # An operation's name for a value, and this form's field for it.

    def __init__(self, request: Request, *, posted: bool | None = None, **options: Any) -> None:
        if request.method == "POST" if posted is None else posted:
            options |= {"data": request.POST, "files": request.FILES}
        super().__init__(label_suffix="", **options)
        self.request, self.user = request, request.user
        self.refusal: Refusal | None = None
        if self.sensitive and not second_factor.is_fresh(request.session):
            self.fields["otp"] = CodeField()

    def clean_otp(self) -> None:
        if not second_factor.accepts(self.user, self.cleaned_data["otp"]):
            raise forms.ValidationError(WRONG_CODE)
        second_factor.note_proof(self.request.session)

    @property
    def status(self) -> int:
        """The HTTP status for a page that shows this form."""
        return self.refusal.status if self.refusal else 422 if self.errors else 200

    def offer(self, name: str, choices: Iterable[tuple[Any, Any]]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(choices)

    def offer_currencies(self, fund: Fund) -> None:
        self.offer("currency", fund.accounts.values_list("currency", "currency"))

    def offer_rows(self, name: str, rows: QuerySet[Any]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = rows

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        try:
            yield
        except NotFound:
            raise
        except Refusal as refusal:
            self.refusal = refusal
            for field, message in self._placed(refusal):
                field = self.renamed.get(field, field)
                self.add_error(field if field in self.fields else None, message)

    def _placed(self, refusal: Refusal) -> list[tuple[str, str]]:
        if isinstance(refusal, Malformed):
            return [(error.field, str(error.message)) for error in refusal.errors]
        field = "reference" if refusal.code == "reference_conflict" else ""
        return [(field, str(refusal.message))]


def go_to(request: Request, path: str) -> HttpResponse:
    return HttpResponseClientRedirect(path) if request.htmx else redirect(path)
