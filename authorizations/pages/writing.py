"""Writing a notice, or keying in one that came on paper. A change starts from a copy."""

from datetime import datetime

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from authorizations.authority import live_grants, periods_in_force
from authorizations.models import Notice
from authorizations.operations import send_notice
from authorizations.pages.editor import GrantForm, HeadForm, PaperHeadForm, StepForm
from authorizations.proposal import MOST_STEPS, Proposal
from authorizations.scope import visible_funds, visible_notices
from custody import clock
from custody.cash.models import currencies_held
from custody.funds.models import Fund
from custody.parties.models import Role, User
from custody.web.forms import go_to
from custody.web.requests import Request, found, require_role, whole_number
from rulebook.authority import SigningRole, Step
from rulebook.calendar import CalendarUnknown
from rulebook.money import DEFAULT_CURRENCY

USUAL_STEPS = [Step(SigningRole.MAKER), Step(SigningRole.CHECKER), Step(SigningRole.APPROVER)]
SPARE_ROWS = 2


class Editor:
    def __init__(self, request: Request, funds: list[Fund], source: Notice | None) -> None:
        self.request, self.funds, self.source = request, funds, source
        self.currencies = self._currencies()
        self.head = self._head()
        steps = source.signing_steps if source else USUAL_STEPS
        rows = [*steps, *[None] * SPARE_ROWS][:MOST_STEPS]
        self.steps = [StepForm(request, n, self.currencies, step) for n, step in enumerate(rows)]
        self.grants = self._grants()

    def is_valid(self) -> bool:
        checked = [form.is_valid() for form in (self.head, *self.steps, *self.grants)]
        return all(checked)

    def proposal(self) -> Proposal:
        head = self.head.cleaned_data
        return Proposal(
            funds=[fund for fund in self.funds if fund.code in head["funds"]],
            reference=head["reference"],
            effective_at=head["effective_at"],
            expires_at=head["expires_at"],
            steps=[form.step for form in self.steps if form.step],
            grants=[grant for form in self.grants if (grant := form.proposed())],
            delegate=head["delegate"],
            scan=head["scan"],
            power_of_attorney=head["power_of_attorney"],
        )

    def _head(self) -> HeadForm:
        chosen = self.source.funds.all() if self.source else self.funds
        initial = {
            "funds": [fund.code for fund in chosen],
            "effective_at": _next_opening(self.funds[0]) if self.source else clock.now(),
            "expires_at": self.source and self.source.expires_at,
            "arrived_at": clock.now(),
        }
        on_paper = self.request.user.role == Role.OPERATOR
        head = (PaperHeadForm if on_paper else HeadForm)(self.request, initial=initial)
        head.offer("funds", [(fund.code, str(fund)) for fund in self.funds])
        return head

    def _grants(self) -> list[GrantForm]:
        copied = {}
        if self.source:
            # Whoever is suspended or out of date starts unticked, so that no copy restores them.
            now = clock.now()
            standing = Q(pk__in=live_grants(now)) | Q(valid_from__gt=now, user__suspensions=None)
            copied = {grant.user_id: grant for grant in self.source.grants.filter(standing)}
        people = User.objects.filter(
            Q(organisation=self.funds[0].manager_id) | Q(pk__in=copied), deactivated_at=None
        )
        return [
            *(
                GrantForm(
                    self.request, f"user{user.pk}", user, self.currencies, copied.get(user.pk)
                )
                for user in people.order_by("pk")
            ),
            *(
                GrantForm(self.request, f"adviser{n}", None, self.currencies, None)
                for n in range(SPARE_ROWS)
            ),
        ]

    def _currencies(self) -> list[str]:
        held = currencies_held(self.funds)
        if self.source:
            held |= {step.currency for step in self.source.signing_steps}
            held |= {
                currency for grant in self.source.grants.all() for currency in grant.rights.limits
            }
        return [DEFAULT_CURRENCY, *sorted(held - {DEFAULT_CURRENCY})]


@require_http_methods(["GET", "POST"])
def new_notice(request: Request) -> HttpResponse:
    user = request.user
    require_role(user, Role.REPRESENTATIVE, Role.OPERATOR)
    source = _source(request)
    if user.role == Role.REPRESENTATIVE:
        manager = user.organisation_id or 0
    else:
        manager = source.manager_id if source else whole_number(request.GET.get("manager"))
    funds = list(visible_funds(user).filter(manager=manager))
    if not funds:
        return render(request, "notices/no_funds.html")

    editor = Editor(request, funds, source)
    status = 200 if request.method == "GET" else 422
    if editor.is_valid():
        with editor.head.showing_refusals():
            arrived_at = editor.head.cleaned_data.get("arrived_at")
            notice = send_notice(editor.proposal(), by=user, arrived_at=arrived_at).unwrap()
            messages.success(request, _("Sent. It grants nothing until the custodian confirms it."))
            return go_to(request, notice.get_absolute_url())
        status = editor.head.status
    return render(
        request, "notices/editor.html", {"editor": editor, "form": editor.head}, status=status
    )


def _source(request: Request) -> Notice | None:
    """The notice asked for with `from`, or else the latest in force."""
    notices = visible_notices(request.user)
    if "from" in request.GET:
        return found(notices, pk=pk) if (pk := whole_number(request.GET["from"])) else None
    if request.user.role == Role.OPERATOR:
        notices = notices.filter(manager=whole_number(request.GET.get("manager")))
    return notices.filter(pk__in=periods_in_force(clock.now()).values("notice")).last()


def _next_opening(fund: Fund) -> datetime:
    try:
        day = fund.calendar.shift(fund.terms.day_of(clock.now()), 1)
    except CalendarUnknown:
        return clock.now()
    return fund.terms.moment(day, fund.terms.working_hours.periods[0][0])
