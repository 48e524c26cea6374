from django.db.models import Exists, OuterRef, Q
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods

from authorizations import periods
from authorizations.authority import periods_in_force
from authorizations.comparison import compare
from authorizations.models import Grant, Notice, NoticeState, Period, Suspension
from authorizations.pages.actions import ON_A_NOTICE, Suspend
from authorizations.pages.printed import notice_sheet
from authorizations.scope import visible_funds, visible_notices
from custody import clock
from custody.documents.serving import serve_one_of
from custody.parties.models import CUSTODIANS, Organisation, Role
from custody.web.actions import page_with_actions
from custody.web.exports import download_pdf, export, wants_export
from custody.web.paging import newest_first
from custody.web.requests import Request, found, require_role
from rulebook.authority import can_be_completed
from rulebook.notice_effect import Effect


@require_http_methods(["GET", "POST"])
def notices(request: Request) -> HttpResponseBase:
    user = request.user
    require_role(user, Role.REPRESENTATIVE, *CUSTODIANS)
    if wants_export(request):
        rows = (
            [
                n.reference,
                n.manager,
                " ".join(f.code for f in n.funds.all()),
                n.effective_at,
                n.expires_at,
                n.get_state_display(),
            ]
            for n in visible_notices(user).select_related("manager").prefetch_related("funds")
        )
        headings = (
            _("Notice number"),
            _("Manager"),
            _("Funds"),
            _("Stated time of effect"),
            _("Expires"),
            _("State"),
        )
        return export(request, "notices", headings, rows)

    def context(nothing: None) -> dict[str, object]:
        in_force = periods_in_force(clock.now()).filter(notice=OuterRef("pk"))
        listed = visible_notices(user).annotate(in_force=Exists(in_force))
        managers = Organisation.objects.filter(pk__in=visible_funds(user).values("manager"))
        naming = visible_notices(user).filter(
            manager=OuterRef("manager"), grants__user=OuterRef("user")
        )
        suspensions = Suspension.objects.filter(Exists(naming)).select_related("user")
        return {
            "page": newest_first(
                request, listed.select_related("manager").prefetch_related("funds")
            ),
            "managers": managers.order_by("name"),
            "suspensions": suspensions.order_by("-pk")[:20],
        }

    return page_with_actions(request, "notices/list.html", lambda: None, [Suspend], context)


@require_http_methods(["GET", "POST"])
def notice(request: Request, pk: int) -> HttpResponse:
    return page_with_actions(
        request,
        "notices/notice.html",
        lambda: found(visible_notices(request.user), pk=pk),
        ON_A_NOTICE,
        _about,
    )


@require_GET
def notice_pdf(request: Request, pk: int) -> HttpResponse:
    return download_pdf(notice_sheet(found(visible_notices(request.user), pk=pk)), f"notice-{pk}")


@require_GET
def notice_file(request: Request, pk: int, index: int) -> FileResponse:
    cited = found(visible_notices(request.user), pk=pk)
    return serve_one_of([cited.scan, cited.power_of_attorney], index)


@require_GET
def specimen(request: Request, pk: int, index: int) -> FileResponse:
    own = Q(user=request.user, notice__state=NoticeState.CONFIRMED)
    grants = Grant.objects.filter(own | Q(notice__in=visible_notices(request.user)))
    return serve_one_of(found(grants, pk=pk).specimens, index)


def _about(notice: Notice) -> dict[str, object]:
    now, pending = clock.now(), notice.state == NoticeState.PENDING
    grants = list(notice.grants.select_related("user__organisation"))
    rights = [grant.rights for grant in grants]
    in_order = notice.periods.select_related("fund").order_by("fund__code")

    def effect_if_confirmed(period: Period) -> Effect | None:
        return periods.effect_of(notice, period.fund, now) if pending and not period.void else None

    return {
        "notice": notice,
        "grants": grants,
        "steps": [
            (step, not step.above or can_be_completed(notice.signing_steps, rights, step))
            for step in notice.signing_steps
        ],
        "periods": [(each, effect_if_confirmed(each)) for each in in_order],
        "comparisons": compare(notice, now) if pending else [],
    }
