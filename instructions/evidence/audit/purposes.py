"""Lists, consents, agreed fees, dividend plans and daily figures, against the journal."""

from custody.funds.models import Fund
from custody.journal.models import Entry
from instructions.checks.designated import is_designated
from instructions.evidence.audit.reading import (
    History,
    agree,
    histories,
    in_lots,
    record,
    require_rows,
)
from instructions.models import Instruction
from instructions.purposes.lists import begun
from instructions.purposes.models import (
    AgreedFee,
    Consent,
    DailyFigures,
    DividendPlan,
    ListVersion,
    Reviewed,
)
from interchange.evidence.faults import require
from rulebook.figures import ListKind

_AT_A_TIME = 20  # A list can have thousands of entries.


def check_purposes(fund: Fund) -> None:
    for model in (ListVersion, Consent, AgreedFee, DividendPlan):
        rows = model.objects.filter(fund=fund)
        require_rows(fund, f"{model._meta.model_name}.proposed", rows)
        for lot in in_lots(rows, _AT_A_TIME):
            told = histories(fund, (row.subject for row in lot))
            for row in lot:
                check_reviewed(row, told[row.subject])
    for kind in DailyFigures.Kind:
        _check_figures(fund, kind)


def check_reviewed(row: Reviewed, history: History) -> None:
    name = row._meta.model_name
    with record(f"{row.kind} ({row.subject})" if isinstance(row, ListVersion) else row.subject):
        proposed = history.only(f"{name}.proposed")
        decided = history.last(f"{name}.confirmed", f"{name}.declined")
        agree("state", row.state, decided.action.partition(".")[2] if decided else "pending")
        agree("time of proposal", row.proposed_at, proposed.at)
        agree("decider", row.decided_by_id, decided and decided.actor_id)
        agree("time of decision", row.decided_at, decided and decided.at)
        if isinstance(row, ListVersion) and not decided:
            agree("start", row.active_from, None)
        stated = proposed.details | (decided.details if decided else {})
        for field in row._meta.fields:
            if field.attname in stated:
                same = getattr(row, field.attname) == field.to_python(stated[field.attname])
                require(same, f"what it states ({field.name}) has been changed")


def designating(instruction: Instruction) -> ListVersion | None:
    """The last list, of those begun when it was sent, that designates its payee."""
    lists = begun(instruction.fund, instruction.sent_at).filter(kind=ListKind.DESIGNATED_ACCOUNTS)
    return next((each for each in lists.order_by("-pk") if is_designated(instruction, each)), None)


def _check_figures(fund: Fund, kind: DailyFigures.Kind) -> None:
    """In memory, since a fund has one row a day."""
    given = Entry.objects.filter(fund=fund, action=f"{kind}.given").order_by("number")
    with record(f"the figures ({kind})"):
        told = {
            day: now for entry in given.iterator() for day, _before, now in entry.details["days"]
        }
        rows = fund.daily_figures.filter(kind=kind).values_list("day", "amounts")
        stored = {str(day): amounts for day, amounts in rows}
        for day in sorted({*told, *stored}):
            agree(f"row for {day}", stored.get(day), told.get(day))
