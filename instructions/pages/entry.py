"""Entering an instruction."""

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from authorizations.scope import funds_to_enter_for, visible_funds
from custody import clock
from custody.funds.models import Fund
from custody.parties.models import MANAGERS, Role
from custody.refusals import written
from custody.web.requests import Request, found, require_role, whole_number
from instructions.models import Draft, Instruction
from instructions.pages.entry_form import EntryForm, fresh_reference
from instructions.pages.passkey_form import SigningForm
from instructions.preview import Preview, preview_of
from instructions.queries import remembered_payees, visible_drafts, visible_instructions
from rulebook.calendar import ONE_DAY, CalendarUnknown
from rulebook.content import FIELDS


class MakersForm(SigningForm, EntryForm):
    pass


@require_http_methods(["GET", "POST"])
def new_draft(request: Request) -> HttpResponse:
    require_role(request.user, *MANAGERS)
    funds = list(funds_to_enter_for(request.user))
    if not funds:
        status = 403 if request.method == "POST" else 200
        return render(request, "instructions/cannot_enter.html", status=status)
    form = MakersForm(request, funds, initial=starting_values(request, funds[0]))
    if form.is_valid() and form.chosen_fund:
        with form.showing_refusals():
            return form.sign_new(form.chosen_fund, form.submission())
    replaced = visible_instructions(request.user).filter(pk=whole_number(form["replaces"].value()))
    context = {
        "form": form,
        "preview": preview_for(form),
        "payees": remembered_payees(request.user, ""),
        "replaced": replaced.first(),
        "left_behind": source.attachments if (source := _source(request)) else [],
    }
    return render(request, "instructions/entry.html", context, status=form.status)


@require_POST
def preview(request: Request) -> HttpResponse:
    user = request.user
    require_role(user, *MANAGERS, Role.OPERATOR)
    form = EntryForm(
        request, funds_to_enter_for(user) if user.on_manager_side else visible_funds(user)
    )
    return render(request, "instructions/_preview_update.html", {"preview": preview_for(form)})


@require_GET
def payees(request: Request) -> HttpResponse:
    require_role(request.user, *MANAGERS, Role.OPERATOR)
    text = written("payee_name", request.GET.get("payee_name", ""), required=False)
    return render(
        request, "instructions/_payees.html", {"payees": remembered_payees(request.user, text)}
    )


def preview_for(form: EntryForm) -> Preview | None:
    if (fund := form.chosen_fund) is None:
        return None
    return preview_of(
        fund, form.typed, form.user if form.user.on_manager_side else None, clock.now()
    )


def starting_values(request: Request, fund: Fund) -> dict[str, object]:
    """A blank form for today, or a copy: `copy` or `correct` an instruction, or `redo` a draft.

    A link can fill in any field by its name.
    """
    source = _source(request)
    fund = source.fund if source else fund
    today = fund.terms.day_of(clock.now())
    try:
        value_date = fund.calendar.on_or_after(
            today + ONE_DAY * (clock.now() > fund.terms.close_of(today))
        )
    except CalendarUnknown:
        value_date = today
    values: dict[str, object] = {"fund": fund.code, "kind": "payment", "currency": "CNY"}
    if source:
        values |= source.content.as_json()
        if "copy" not in request.GET:
            value_date = max(value_date, source.value_date)
            values["replaces"] = source.replaces_id if isinstance(source, Draft) else source.pk
    if not isinstance(source, Draft):
        values["reference"] = fresh_reference(today)
    filled = {name: request.GET[name] for name in FIELDS if name in request.GET}
    return values | {"value_date": value_date.isoformat()} | filled


def _source(request: Request) -> Draft | Instruction | None:
    if "redo" in request.GET:
        return found(visible_drafts(request.user), pk=whole_number(request.GET["redo"]))
    if named := request.GET.get("copy") or request.GET.get("correct"):
        return found(visible_instructions(request.user), pk=whole_number(named))
    return None
