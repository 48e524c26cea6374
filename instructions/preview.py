"""What an instruction would meet if it were sent now, while it is being typed or signed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from authorizations.authority import authority_of
from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import Refusal
from instructions.checks import run_checks
from instructions.checks.case import Case, Scene
from instructions.models import Draft
from instructions.positions import Position, positions_of
from instructions.signing import schedule_of, signers_of, who_can_sign
from rulebook.authority import Payment, SigningRole
from rulebook.capitals import to_capitals
from rulebook.cutoffs import Deadline
from rulebook.kinds import Kind
from rulebook.messages import Message, say
from rulebook.money import CURRENCIES, DEFAULT_CURRENCY
from rulebook.reading import kind_findings, read_fields, read_schedule


@dataclass
class Preview:
    position: Position | None
    steps: list[tuple[SigningRole, list[User]]]
    capitals: str = ""
    deadline: Deadline | None = None
    short: bool = False
    cautions: list[Message] = field(default_factory=list)


def preview_of(fund: Fund, typed: Mapping[str, str], maker: User | None, now: datetime) -> Preview:
    reading = read_fields(typed)
    schedule = read_schedule(reading, fund.terms, fund.calendar, now)
    values = reading.values
    kind, currency = values.get("kind", Kind.PAYMENT), values.get("currency", DEFAULT_CURRENCY)
    payment = Payment(kind, values.get("amount", Decimal(0)), currency)

    authority = authority_of(fund, now)
    steps = []
    for number, role in enumerate(authority.roles_needed(payment)):
        people = who_can_sign(authority, role, payment)
        # The maker fills the first step, and so no other.
        steps.append((role, [p for p in people if not maker or (p == maker) == (number == 0)]))

    positions = positions_of([fund], now)[fund.pk]
    preview = Preview(next((p for p in positions if p.account.currency == currency), None), steps)
    if payment.amount:
        preview.capitals = CURRENCIES[currency].chinese_name + to_capitals(payment.amount)
        preview.short = preview.position is not None and payment.amount > preview.position.available
    findings = list(kind_findings(kind, fund.terms))
    if schedule:
        preview.deadline = schedule.send_by
        findings += schedule.findings(now)
    preview.cautions = [finding.message for finding in findings] + [
        error.message
        for error in reading.errors
        if error.field in ("value_date", "currency") and error.code != "required"
    ]
    if schedule and now > schedule.close:
        message = say("Its value date has closed, so it would not be executed today.")
        preview.cautions.append(message)
    return preview


def as_if_sent(drafts: Iterable[Draft], now: datetime) -> dict[int, Case | Refusal]:
    """By id: each with its findings, or why it could not be sent at all."""
    examined: dict[int, Case | Refusal] = {}
    by_fund: defaultdict[Fund, list[Case]] = defaultdict(list)
    for draft in drafts:
        try:
            case = Case(draft, schedule_of(draft, now), now, signers_of(draft), sending=False)
        except Refusal as refusal:
            examined[draft.pk] = refusal
        else:
            examined[draft.pk] = case
            by_fund[draft.fund].append(case)
    for fund, cases in by_fund.items():
        run_checks(Scene(fund, authority_of(fund, now), now), cases)
    return examined
