from decimal import Decimal

from django.db.models import Count, Sum
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET, require_http_methods

from custody.documents.serving import serve
from custody.parties.models import CUSTODIANS, Role
from custody.web.actions import Action, page_with_actions
from custody.web.exports import download_pdf, export, wants_export
from custody.web.paging import newest_first
from custody.web.requests import Request, found, require_role
from instructions.handover import printed
from instructions.handover.payment_files import make_payment_file, unfiled, visible_files
from instructions.models import State
from instructions.queries import visible_instructions


class MakeFile(Action[None]):
    name, title, done = "make", _("Make a payment file"), _("Made. Download it below.")
    tone, sensitive = "primary", True

    def offered(self) -> bool:
        return self.user.role == Role.OPERATOR and unfiled(self.user).exists()

    def perform(self) -> None:
        make_payment_file(by=self.user)


@require_http_methods(["GET", "POST"])
def payment_files(request: Request) -> HttpResponseBase:
    require_role(request.user, *CUSTODIANS)
    if wants_export(request):
        return _export(request)
    by_currency = unfiled(request.user).values("currency")
    context = {
        "waiting": by_currency.annotate(count=Count("pk"), total=Sum("amount")),
        "page": newest_first(request, visible_files(request.user)),
    }
    return page_with_actions(
        request, "handover/files.html", lambda: None, [MakeFile], lambda _: context
    )


@require_GET
def payment_file(request: Request, pk: int) -> FileResponse:
    return serve(found(visible_files(request.user), pk=pk).file)


@require_GET
def form(request: Request, pk: int) -> HttpResponse:
    instruction = found(visible_instructions(request.user), pk=pk)
    return download_pdf(printed.instruction_form(instruction), f"instruction-{pk}")


@require_GET
def receipt(request: Request, pk: int) -> HttpResponse:
    instruction = found(visible_instructions(request.user), pk=pk, state=State.EXECUTED)
    return download_pdf(printed.receipt(instruction), f"receipt-{pk}")


def _export(request: Request) -> HttpResponseBase:
    rows = (
        [made.file["name"], made.made_by, made.made_at, currency, Decimal(total)]
        for made in visible_files(request.user).order_by("pk").iterator()
        for currency, total in made.totals.items()
    )
    headings = (_("File"), _("Entered by"), _("Date"), _("Currency"), _("Total"))
    return export(request, "payment-files", headings, rows)
