"""Keying in an instruction that came by fax or post."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from authorizations.authority import authority_of
from authorizations.proposal import MOST_STEPS
from authorizations.scope import visible_funds
from custody import clock
from custody.funds.models import Fund
from custody.parties.models import Role, User
from custody.web.fields import MomentField
from custody.web.forms import go_to
from custody.web.requests import Request, require_role
from instructions.operations import receiving
from instructions.pages.entry import preview_for, starting_values
from instructions.pages.entry_form import EntryForm


class PaperForm(EntryForm):
    amount_in_words = forms.CharField(
        label=_("Amount in capitals"),
        help_text=_("As written on the paper. It is checked against the figures."),
    )
    unsigned = forms.BooleanField(
        label=_("The paper lacks a signature that it needs"), required=False
    )
    arrived_at = MomentField(label=_("When the paper arrived"))

    def __init__(self, request: Request, fund: Fund) -> None:
        initial = starting_values(request, fund) | {"reference": "", "arrived_at": clock.now()}
        super().__init__(request, [fund], initial=initial)
        self.fields["attachments"].label = _("Scan of the paper")
        # Anyone ever named, so that a paper signed by someone since removed can be put on record.
        named = User.objects.filter(grants__notice__funds=fund) | fund.manager.users.all()
        people = named.exclude(role=Role.SYSTEM).distinct().order_by("pk")
        notice = authority_of(fund, clock.now()).notice
        for number, step in enumerate(notice.signing_steps if notice else [None]):
            label = str(step.role.label) if step else _("Signed by")
            self.fields[f"signer{number}"] = forms.ModelChoiceField(
                people, label=label, required=False
            )

    @property
    def signer_fields(self) -> list[forms.BoundField]:
        return [self[name] for n in range(MOST_STEPS) if (name := f"signer{n}") in self.fields]

    @property
    def signers(self) -> list[User | None]:
        return [self.cleaned_data[field.name] for field in self.signer_fields]


@require_http_methods(["GET", "POST"])
def key_in(request: Request) -> HttpResponse:
    require_role(request.user, Role.OPERATOR)
    funds = visible_funds(request.user)
    fund = next((each for each in funds if each.code == request.GET.get("fund")), None)
    if fund is None:
        return render(request, "instructions/paper_fund.html", {"funds": funds})
    form = PaperForm(request, fund)
    if form.is_valid():
        with form.showing_refusals():
            instruction = receiving.key_in(
                fund,
                form.submission(),
                signed_by=form.signers,
                unsigned=form.cleaned_data["unsigned"],
                arrived_at=form.cleaned_data["arrived_at"],
                by=request.user,
            ).unwrap()
            if instruction.is_open:
                messages.success(request, _("Keyed in. Two other operators verify and execute it."))
            return go_to(request, instruction.get_absolute_url())
    context = {"form": form, "preview": preview_for(form)}
    return render(request, "instructions/paper.html", context, status=form.status)
