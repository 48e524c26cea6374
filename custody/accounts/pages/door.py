"""The way in: a one-time link, a password, and a code."""

from base64 import b32encode
from typing import Any

import segno
from axes.utils import reset as lift_lock_out
from django import forms
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from custody import clock
from custody.accounts import links
from custody.accounts.middleware import note_activity
from custody.accounts.pages.passwords import NewPassword
from custody.accounts.pages.shown_once import show_recovery_codes
from custody.parties import second_factor
from custody.parties.models import User
from custody.web.forms import WRONG_CODE, CodeField, Form
from custody.web.requests import Request, next_path
from custody.work import working

PASSWORD_BACKEND = "django.contrib.auth.backends.ModelBackend"


class Credentials(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The username or the password is wrong."),
    }

    def clean_username(self) -> str:
        return str(self.cleaned_data["username"]).lower()


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = Credentials

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        self.request.session.flush()  # No earlier proof of a second factor carries over.
        response = super().form_valid(form)
        note_activity(self.request)
        return response

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        user = User.objects.filter(username=form.cleaned_data.get("username", "")).first()
        if user and not getattr(self.request, "axes_locked_out", False):
            note("sign_in.wrong_password", user)
        return super().form_invalid(form)


def locked_out(request: HttpRequest, *details: Any) -> HttpResponse:
    return render(request, "accounts/locked_out.html", status=429)


class CodeForm(Form):
    code = CodeField(help_text=_("From your authenticator app, or a recovery code."))

    def __init__(self, request: Request, *, enrolling: bool = False) -> None:
        super().__init__(request)
        self.enrolling = enrolling
        self.fields["code"].widget.attrs["autofocus"] = True
        if enrolling:
            self.fields["code"].help_text = ""

    def clean_code(self) -> None:
        typed = self.cleaned_data["code"]
        if not second_factor.accepts(self.user, typed, enrolling=self.enrolling):
            note("sign_in.wrong_code", self.user)
            raise forms.ValidationError(WRONG_CODE)
        self.request.session.cycle_key()
        second_factor.note_proof(self.request.session)
        note("user.enrolled" if self.enrolling else "sign_in.done", self.user)


@require_http_methods(["GET", "POST"])
def code(request: Request) -> HttpResponse:
    if second_factor.is_proved(request.session):
        return redirect(next_path(request))
    if not second_factor.is_enrolled(request.user):
        return redirect("enrol")
    form = CodeForm(request)
    if form.is_valid():
        return redirect(next_path(request))
    return render(request, "accounts/code.html", {"form": form}, status=form.status)


@require_http_methods(["GET", "POST"])
def enrol(request: Request) -> HttpResponse:
    if second_factor.is_enrolled(request.user):
        return redirect("code")
    device = second_factor.device_to_enrol(request.user)
    form = CodeForm(request, enrolling=True)
    if form.is_valid():
        return show_recovery_codes(
            request, second_factor.new_recovery_codes(request.user), back="/"
        )
    context = {
        "form": form,
        "picture": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": b32encode(device.bin_key).decode(),
    }
    return render(request, "accounts/code.html", context, status=form.status)


class Founder(NewPassword):
    username = forms.CharField(label=_("Username"))
    name = forms.CharField(label=_("Full name"))
    email = forms.CharField(label=_("E-mail"))
    field_order = ["username", "name", "email"]


@login_not_required
@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def welcome(request: Request, secret: str) -> HttpResponse:
    invited = links.live_link(secret, clock.now()).user
    form = (NewPassword if invited else Founder)(request)
    form.owner = invited
    if form.is_valid():
        with form.showing_refusals():
            details = {name: form.cleaned_data.get(name, "") for name in Founder.field_order}
            user = links.use_link(secret, password=form.cleaned_data["password"], **details)
            lift_lock_out(username=user.username)
            request.session.flush()
            login(request, user, PASSWORD_BACKEND)
            return redirect("code")
    return render(
        request, "accounts/welcome.html", {"form": form, "invited": invited}, status=form.status
    )


def note(action: str, user: User) -> None:
    with working([], action, by=user) as work:
        work.record(action, user.subject)
