"""A correction notice and all that followed it, for the regulator."""

from datetime import datetime

from django.utils.translation import gettext as _

from custody.parties.models import User
from custody.web.templatetags.display import minute, money
from instructions.purposes.models import Correction
from interchange.printing import Box, Sheet


def correction_record(notice: Correction, now: datetime) -> Sheet:
    fund = notice.fund
    rows: list[list[Box] | str] = [
        [
            Box(_("Fund"), fund),
            Box(_("Manager"), fund.manager),
            Box(_("Custodian"), fund.custodian),
        ],
        [Box(_("The breach"), notice.breach)],
        [
            Box(_("Clause of the custody agreement"), notice.clause),
            Box(_("Major"), _("Yes") if notice.major else _("No")),
            Box(_("Raised by"), f"{notice.raised_by}\n{minute(notice.raised_at)}"),
        ],
        [
            Box(_("Reply by"), minute(notice.reply_due)),
            Box(_("To be corrected by"), minute(notice.correct_by)),
        ],
    ]
    if about := notice.instruction:
        rows.append(
            [
                Box(_("Payment instruction"), f"{about.reference} · {about.get_state_display()}"),
                Box(_("Payee"), f"{about.payee_name}\n{about.payee_account}"),
                Box(_("Amount"), f"{about.currency} {money(about.amount, about.currency)}"),
            ]
        )
    rows += [
        _step(_("The manager's reply"), notice.reply, notice.replied_by, notice.replied_at),
        _step(_("Put right"), notice.closing_note, notice.corrected_by, notice.corrected_at),
        _step(_("Reported"), notice.report_note, notice.reported_by, notice.reported_at),
        [Box(_("Seal"), "\n\n")],
    ]
    subtitle = _("It must be reported to the regulator.") if notice.must_be_reported(now) else ""
    return Sheet(str(notice.title), subtitle, rows, minute(now))


def _step(label: str, text: str, by: User | None, at: datetime | None) -> list[Box]:
    return [Box(label, f"{text}\n{by} {minute(at)}" if at else _("None on record"))]
