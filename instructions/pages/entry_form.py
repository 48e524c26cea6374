import secrets
from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from custody.cash.models import currencies_held
from custody.database import LARGEST_ID
from custody.documents.uploads import MOST_FILES, MOST_MEGABYTES, MOST_MEGABYTES_IN_ALL
from custody.funds.models import Fund
from custody.web.fields import UploadsField
from custody.web.forms import Form
from custody.web.requests import Request
from instructions.operations.intake import Submission
from rulebook.content import FIELDS
from rulebook.kinds import MANAGER_KINDS
from rulebook.money import CURRENCIES, DEFAULT_CURRENCY
from rulebook.terms.purposes import Fee


def _text(
    label: Any, *, required: bool = True, help_text: Any = "", **attrs: str
) -> forms.CharField:
    # The rulebook decides what is missing, so that one pass shows every error together.
    widget = forms.TextInput(
        {"autocomplete": "off", "aria-required": str(required).lower(), **attrs}
    )
    return forms.CharField(label=label, required=False, help_text=help_text, widget=widget)


class EntryForm(Form):
    """The paper form's fields."""

    sensitive = True
    use_required_attribute = False

    fund = forms.ChoiceField(label=_("Fund"))
    reference = _text(_("Reference"))
    kind = forms.ChoiceField(label=_("Kind"), choices=[(k.value, k.label) for k in MANAGER_KINDS])
    payee_name = _text(_("Account name"))
    payee_account = _text(_("Account number"))
    payee_bank = _text(_("Bank"))
    payee_bank_code = _text(_("CNAPS code or BIC"))
    amount = _text(_("Amount in figures"), inputmode="decimal", placeholder="0.00")
    currency = forms.ChoiceField(label=_("Currency"))
    value_date = _text(_("Value date"), type="date")
    arrive_by = _text(
        _("Arrival time"),
        required=False,
        help_text=_("Empty means within the value date."),
        type="time",
    )
    security_code = _text(_("Security code"), required=False)
    quantity = _text(_("Quantity"), required=False, inputmode="numeric")
    price = _text(_("Price"), required=False, inputmode="decimal")
    fee = forms.ChoiceField(
        label=_("Which fee"),
        required=False,
        choices=[("", "—"), *((f.value, f.label) for f in Fee)],
    )
    fee_month = _text(_("For the month"), required=False, placeholder="2026-11")
    share_class = _text(_("Share class"), required=False)
    counterparty = _text(_("Counterparty"), required=False, help_text=_("Empty means the payee."))
    trade_date = _text(_("Trade date"), required=False, type="date")
    settlement_method = _text(_("Settlement method"), required=False, placeholder="DVP")
    plan = _text(_("Dividend plan"), required=False)
    purpose = _text(_("Purpose"))
    remark = _text(_("Remark"), required=False)
    attachments = UploadsField(
        label=_("Attachments"),
        required=False,
        help_text=format_lazy(
            _("Up to {} files of {} MB each, and {} MB in all."),
            MOST_FILES,
            MOST_MEGABYTES,
            MOST_MEGABYTES_IN_ALL,
        ),
    )
    replaces = forms.IntegerField(
        required=False, min_value=1, max_value=LARGEST_ID, widget=forms.HiddenInput
    )

    def __init__(self, request: Request, funds: Iterable[Fund], **options: Any) -> None:
        super().__init__(request, **options)
        self.funds = {fund.code: fund for fund in funds}
        held = currencies_held(self.funds.values())
        self.offer("fund", [(code, str(fund)) for code, fund in self.funds.items()])
        self.offer("currency", [(c, c) for c in CURRENCIES if c in held or c == DEFAULT_CURRENCY])

    @property
    def chosen_fund(self) -> Fund | None:
        return self.funds.get(self["fund"].value())

    @property
    def typed(self) -> dict[str, str]:
        return {name: str(self[name].value() or "") for name in FIELDS if name in self.fields}

    def submission(self) -> Submission:
        return Submission(
            self.typed, self.cleaned_data["attachments"], self.cleaned_data["replaces"]
        )


def fresh_reference(day: date) -> str:
    """Random, so two makers never collide. It travels in the form, so a double click repeats."""
    return f"{day:%Y%m%d}-{secrets.token_hex(3).upper()}"
