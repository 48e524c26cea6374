"""The forms of a notice: its head, a row for each step, and one for each person."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from authorizations.models import Grant
from authorizations.proposal import ProposedGrant
from authorizations.scope import nameable_user
from custody.accounts.passkeys import passkeys_of
from custody.documents.uploads import Citation, Upload, fetch
from custody.parties.models import Role, User
from custody.web.fields import MomentField, ParsedField, UploadField
from custody.web.forms import Form
from custody.web.requests import Request
from rulebook.authority import Limit, Rights, SigningRole, Step
from rulebook.kinds import MANAGER_KINDS, Kind
from rulebook.money import DEFAULT_CURRENCY, parse_amount
from rulebook.problems import Invalid

STEP_ROLES = [(role.value, role.label) for role in SigningRole if role != SigningRole.DIRECT]


class HeadForm(Form):
    sensitive = True
    reference = forms.CharField(label=_("Notice number"))
    effective_at = MomentField(label=_("Stated time of effect"))
    expires_at = MomentField(
        label=_("Expires"), required=False, help_text=_("Empty means until it is replaced.")
    )
    funds = forms.MultipleChoiceField(label=_("Funds"), widget=forms.CheckboxSelectMultiple)
    scan = UploadField(label=_("Sealed scan"), required=False)
    delegate = forms.CharField(
        label=_("Delegate"),
        required=False,
        help_text=_("If someone signs for the legal representative."),
    )
    power_of_attorney = UploadField(label=_("Power of attorney"), required=False)


class PaperHeadForm(HeadForm):
    arrived_at = MomentField(label=_("When the paper arrived"))


class StepForm(Form):
    role = forms.ChoiceField(label=_("Role"), choices=[("", "—"), *STEP_ROLES], required=False)
    above = forms.CharField(label=_("Only above"), required=False)
    currency = forms.ChoiceField(label=_("Currency"), required=False)

    def __init__(
        self, request: Request, number: int, currencies: Sequence[str], step: Step | None
    ) -> None:
        super().__init__(request, prefix=f"step{number}", initial=step._asdict() if step else None)
        self.offer("currency", zip(currencies, currencies, strict=True))
        self.step: Step | None = None

    def clean(self) -> None:
        role, above = self.cleaned_data.get("role"), self.cleaned_data.get("above")
        currency = self.cleaned_data.get("currency") or DEFAULT_CURRENCY
        if above and not role:
            self.add_error("role", _("This field is required."))
        try:
            threshold = parse_amount(above, currency) if above else None
        except Invalid as invalid:
            self.add_error("above", str(invalid.message))
        else:
            self.step = Step(SigningRole(role), threshold, currency) if role else None


class GrantForm(Form):
    """A person is left out of the notice unless a role is ticked."""

    username = forms.CharField(label=_("Outside adviser's username"), required=False)
    roles = forms.MultipleChoiceField(
        label=_("Roles"), required=False, widget=forms.CheckboxSelectMultiple
    )
    kinds = forms.MultipleChoiceField(
        label=_("Kinds"),
        choices=[(kind.value, kind.label) for kind in MANAGER_KINDS],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("None ticked means every kind."),
    )
    valid_from = MomentField(label=_("Valid from"), required=False)
    valid_to = MomentField(label=_("Valid until"), required=False)
    seal = UploadField(label=_("Specimen seal"), required=False)
    signature = UploadField(label=_("Specimen signature"), required=False)
    passkey = forms.CharField(
        label=_("Signs only with the passkey"),
        required=False,
        help_text=_("Check its fingerprint with its holder. No API key or paper can stand in."),
    )

    def __init__(
        self,
        request: Request,
        prefix: str,
        person: User | None,
        currencies: Sequence[str],
        copied: Grant | None,
    ) -> None:
        super().__init__(request, prefix=prefix, initial=_values_of(copied) if copied else None)
        self.person, self.currencies, self.copied = person, currencies, copied
        is_system = person is not None and person.role == Role.SYSTEM
        direct = [(SigningRole.DIRECT.value, SigningRole.DIRECT.label)] if is_system else []
        self.offer("roles", [*direct, *STEP_ROLES])
        if person:
            self._offer_passkeys(person)
        for currency in currencies:
            amount = partial(ParsedField, partial(parse_amount, currency=currency), required=False)
            self.fields[f"single_{currency}"] = amount(label=_("For one instruction"))
            self.fields[f"daily_{currency}"] = amount(label=_("For one day"))
            self.fields[f"any_{currency}"] = forms.BooleanField(
                label=_("Any amount"), required=False
            )

    @property
    def limit_rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (c, [self[f"{part}_{c}"] for part in ("single", "daily", "any")])
            for c in self.currencies
        ]

    def clean(self) -> None:
        data = self.cleaned_data
        if self.person is None and (data.get("roles") or data.get("username")):
            with self.showing_refusals():
                data["adviser"] = nameable_user(data.get("username", ""), field="username")
            if not data.get("roles"):
                self.add_error("roles", _("This field is required."))
        for currency in self.currencies:
            if data.get(f"any_{currency}") and any(self._limit(currency)):
                self.add_error(f"any_{currency}", _("Give a limit or tick this, but not both."))

    def proposed(self) -> ProposedGrant | None:
        data = self.cleaned_data
        if not data["roles"]:
            return None
        rights = Rights(
            frozenset(map(SigningRole, data["roles"])),
            frozenset(map(Kind, data["kinds"])),
            {c: self._limit(c) for c in self.currencies if any(self._limit(c)) or data[f"any_{c}"]},
            data["valid_from"],
            data["valid_to"],
            data.get("passkey", "").lower(),
        )
        seal, signature = self.copied.specimens if self.copied else (None, None)
        return ProposedGrant(
            self.person or data["adviser"],
            rights,
            data["seal"] or _kept(seal),
            data["signature"] or _kept(signature),
        )

    def _offer_passkeys(self, person: User) -> None:
        choices = {each.fingerprint: str(each) for each in passkeys_of(person)}
        # A pin on a removed passkey stays chosen and is refused, so that no copy drops it unseen.
        if pinned := self.initial.get("passkey"):
            choices.setdefault(pinned, f"{_('Removed')} ({pinned[:16]})")
        if choices:
            self.fields["passkey"].widget = forms.Select(choices=[("", "—"), *choices.items()])
        else:
            del self.fields["passkey"]

    def _limit(self, currency: str) -> Limit:
        data = self.cleaned_data
        return Limit(data.get(f"single_{currency}"), data.get(f"daily_{currency}"))


def _values_of(grant: Grant) -> dict[str, Any]:
    as_they_are = ("roles", "kinds", "valid_from", "valid_to", "passkey")
    values = {name: getattr(grant, name) for name in as_they_are}
    for currency, limit in grant.rights.limits.items():
        values[f"single_{currency}"], values[f"daily_{currency}"] = map(_separated, limit)
        values[f"any_{currency}"] = not any(limit)
    return values


def _separated(amount: Decimal | None) -> str:
    return f"{amount:,f}" if amount else ""


def _kept(citation: Citation | None) -> Upload | None:
    return fetch(citation) if citation else None
