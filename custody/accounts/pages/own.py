"""A user's own password, recovery codes, passkeys and API keys."""

from django import forms
from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from custody.accounts import api_keys, passkeys
from custody.accounts.pages.ceremony import Ceremony, challenge_response
from custody.accounts.pages.door import note
from custody.accounts.pages.passwords import NewPassword, password_field
from custody.accounts.pages.shown_once import show_once, show_recovery_codes
from custody.parties import second_factor
from custody.parties.models import MANAGERS, ApiKey, Passkey, Role, User
from custody.web.actions import Action, page_with_actions
from custody.web.requests import Request
from rulebook.messages import say


class ChangePassword(Action[User], NewPassword):
    name = "password"
    title = _("Change password")
    done = _("Changed. Your other sign-ins have ended.")
    sensitive = True
    current = password_field(_("Current password"), "current-password")
    field_order = ["current"]

    def prepare(self) -> None:
        self.owner = self.user

    def clean_current(self) -> None:
        if not self.user.check_password(self.cleaned_data["current"]):
            raise forms.ValidationError(_("This is not your current password."))

    def perform(self) -> None:
        self.user.set_password(self.cleaned_data["password"])
        self.user.save(update_fields=["password"])
        update_session_auth_hash(self.request, self.user)
        note("user.password_changed", self.user)


class RenewRecoveryCodes(Action[User]):
    name, title, sensitive = "recovery", _("Make new recovery codes"), True
    explanation = _("The old ones stop working.")

    def offered(self) -> bool:
        return not settings.DEMO

    def perform(self) -> HttpResponse:
        note("user.recovery_codes_renewed", self.user)
        return show_recovery_codes(self.request, second_factor.new_recovery_codes(self.user))


class AddPasskey(Ceremony, Action[User]):
    name, title, sensitive = "passkey", _("Add a passkey"), True
    done = _("Added. Give its fingerprint to your representative, who can pin it in a notice.")
    explanation = _("It signs instructions with a key that only your own device holds.")
    renamed = {"name": "label"}
    label = forms.CharField(label=_("Name"), max_length=64)

    def prepare(self) -> None:
        self.expect_a_passkey()

    def offered(self) -> bool:
        return self.user.role in MANAGERS

    def perform(self) -> HttpResponse | None:
        if self.asks:
            options = passkeys.creation_options(self.user, self.new_seed().encode())
            return challenge_response(options)
        answer, name = self.cleaned_data["passkey_answer"], self.cleaned_data["label"]
        passkeys.register(answer, self.take_seed().encode(), name=name, by=self.user)
        return None


class RemovePasskey(Action[User]):
    name, title, done = "remove-passkey", _("Remove a passkey"), _("Removed.")
    tone, sensitive = "danger", True
    explanation = _("Where a notice pins it, you cannot sign until a new notice.")
    passkey = forms.ModelChoiceField(Passkey.objects.none(), label=_("Passkey"))

    def prepare(self) -> None:
        self.offer_rows("passkey", passkeys.passkeys_of(self.user))

    def offered(self) -> bool:
        return passkeys.passkeys_of(self.user).exists()

    def perform(self) -> None:
        passkeys.remove(self.cleaned_data["passkey"], by=self.user)


class CreateKey(Action[User]):
    name, title, sensitive = "key", _("Make an API key"), True
    owner = forms.ModelChoiceField(User.objects.none(), label=_("For"), empty_label=None)
    label = forms.CharField(label=_("Name"), max_length=64)
    days = forms.IntegerField(label=_("Days until it expires"), initial=90)
    to_act = forms.BooleanField(
        label=_("It may act, and not only read"),
        required=False,
        help_text=_("A key acts only once a second person has approved it."),
    )

    def prepare(self) -> None:
        self.offer_rows("owner", api_keys.key_owners(self.user))

    def offered(self) -> bool:
        return self.user.role != Role.ADMIN

    def perform(self) -> HttpResponse:
        data = self.cleaned_data
        key = api_keys.create_key(
            data["owner"],
            name=data["label"],
            days=data["days"],
            to_act=data["to_act"],
            by=self.user,
        )
        return show_once(
            self.request, say("API key"), say("Copy it now. It is not shown again."), [key]
        )


class RevokeKey(Action[User]):
    name, title, done, tone = "revoke-key", _("Revoke an API key"), _("Revoked."), "danger"
    key = forms.ModelChoiceField(ApiKey.objects.none(), label=_("API key"))

    def prepare(self) -> None:
        self.keys = keys_of(self.target).filter(revoked_at=None)
        self.offer_rows("key", self.keys)

    def offered(self) -> bool:
        return self.keys.exists()

    def perform(self) -> None:
        api_keys.revoke_key(self.cleaned_data["key"], by=self.user)


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def account(request: Request) -> HttpResponse:
    return page_with_actions(
        request,
        "accounts/person.html",
        lambda: request.user,
        [ChangePassword, RenewRecoveryCodes, AddPasskey, RemovePasskey, CreateKey, RevokeKey],
        about,
    )


def about(user: User) -> dict[str, object]:
    return {
        "person": user,
        "keys": keys_of(user),
        "passkeys": passkeys.passkeys_of(user),
        "enrolled": second_factor.is_enrolled(user),
    }


def keys_of(user: User) -> QuerySet[ApiKey]:
    keys = ApiKey.objects.filter(user__in=api_keys.key_owners(user))
    return keys.select_related("user").order_by("-pk")
