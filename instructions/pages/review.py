"""Verifying or executing many at once, after a look at exactly which."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from django.contrib import messages
from django.forms import BoundField
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from custody import clock
from custody.parties.models import Role
from custody.refusals import NotFound, Refusal
from custody.web.forms import Form
from custody.web.requests import Request, require_role, whole_number
from instructions import conditions
from instructions.models import Instruction
from instructions.operations import processing
from instructions.operations.frame import fund_by_fund
from instructions.pages.instruction_actions import acceptance_field
from instructions.pages.queue import QueueFilters
from instructions.queries import visible_instructions
from instructions.since_receipt import note_changes
from rulebook.messages import say
from rulebook.money import totals_of

MOST_AT_ONCE = 5_000  # Their ids and accepted warnings must fit in one form.
MOST_NAMED = 20
_OPERATIONS = {"verify": processing.verify, "execute": processing.execute}


class Line(NamedTuple):
    instruction: Instruction
    acceptance: BoundField | None


class Review(Form):
    """Exactly what a click will approve: its count, its total, and each warning by name."""

    sensitive = True

    def __init__(self, request: Request, step: str, selected: list[Instruction]) -> None:
        super().__init__(request, posted="confirmed" in request.POST)
        self.ready: list[Instruction] = []
        self.left_out: list[tuple[Instruction, Refusal]] = []
        now = clock.now()
        for instruction in selected:
            try:
                self._require_ready(step, instruction, now)
            except Refusal as refusal:
                self.left_out.append((instruction, refusal))
                continue
            self.ready.append(instruction)
            if instruction.unaccepted:
                self.fields[f"accept-{instruction.pk}"] = acceptance_field(instruction.unaccepted)
        self.totals = totals_of((each.currency, each.amount) for each in self.ready)

    @property
    def lines(self) -> list[Line]:
        return [Line(i, self[f"accept-{i.pk}"] if i.unaccepted else None) for i in self.ready]

    @property
    def warned(self) -> int:
        return sum(bool(each.unaccepted) for each in self.ready)

    def _require_ready(self, step: str, instruction: Instruction, now: datetime) -> None:
        if step == "execute":
            conditions.to_execute(instruction, self.user, now)
        else:
            conditions.to_verify(instruction, self.user)
            conditions.require_call_back(instruction, "")


@require_POST
def review(request: Request) -> HttpResponse:
    require_role(request.user, Role.OPERATOR)
    step = request.POST.get("step", "")
    if step not in _OPERATIONS:
        raise NotFound
    back = f"{reverse('queue')}?{request.GET.urlencode()}".rstrip("?")
    selected = _selected(request)
    if not selected:
        messages.error(request, _("Select at least one instruction."))
        return redirect(back)
    if len(selected) > MOST_AT_ONCE:
        del selected[MOST_AT_ONCE:]
        only = say("These are the most urgent %(most)s. The rest come next.", most=MOST_AT_ONCE)
        messages.info(request, str(only))
    note_changes(selected, clock.now())
    form = Review(request, step, selected)
    if form.is_valid():
        _carry_out(request, step, form)
        return redirect(back)
    context = {"form": form, "step": step, "back": back}
    return render(request, "instructions/review.html", context, status=form.status)


def _selected(request: Request) -> list[Instruction]:
    """A whole tab can be reviewed, but only ids that a review page listed can be confirmed."""
    newest_shown = whole_number(request.POST.get("whole_tab"))
    if newest_shown and "confirmed" not in request.POST:
        rows = QueueFilters(request).in_this_tab().filter(pk__lte=newest_shown)
    else:
        ids = map(whole_number, request.POST.getlist("ids"))
        rows = visible_instructions(request.user).filter(pk__in=ids)
    return list(rows.order_by("execute_by", "pk")[: MOST_AT_ONCE + 1])


def _carry_out(request: Request, step: str, form: Review) -> None:
    accept = {each.pk: form.cleaned_data.get(f"accept-{each.pk}", ()) for each in form.ready}
    refused: defaultdict[str, list[str]] = defaultdict(list)
    for each, refusal in form.left_out:
        refused[str(refusal.message)].append(each.reference)
    wanted = []
    for each in form.ready:
        if all(warning["code"] in accept[each.pk] for warning in each.unaccepted):
            wanted.append(each)
        else:  # Leaving a box unticked is a choice, and not an attempt for the journal to record.
            refused[str(say("A warning was not accepted."))].append(each.reference)
    outcomes = fund_by_fund(
        wanted,
        lambda instruction: instruction.fund,
        lambda fund, its: _OPERATIONS[step](
            fund, [i.pk for i in its], by=request.user, accept=accept
        ),
    )
    for instruction, outcome in zip(wanted, outcomes, strict=True):
        if outcome.refusal:
            refused[str(outcome.refusal.message)].append(instruction.reference)
    for why, references in refused.items():
        which = [*references[:MOST_NAMED], *(["…"] if references[MOST_NAMED:] else [])]
        messages.error(request, str(say("Not done: %(which)s. %(why)s", which=which, why=why)))
    if done := sum(not outcome.refusal for outcome in outcomes):
        if step == "verify":
            messages.success(request, str(say("%(count)s verified.", count=done)))
        else:
            messages.success(request, str(say("%(count)s executed.", count=done)))
