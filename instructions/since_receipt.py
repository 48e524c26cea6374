"""What was validly sent stays valid, but the operator is warned of what has changed since."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef

from authorizations.authority import authorities_of
from custody.funds.models import Fund
from instructions.checks.designated import DESIGNATED_KINDS, has_an_account, is_designated
from instructions.checks.fees import fee_findings
from instructions.checks.investors import redemption_findings
from instructions.models import Instruction
from instructions.models.findings import to_stored
from instructions.purposes.lists import designated_accounts_of
from instructions.purposes.models import DailyFigures
from instructions.signed import load_signed
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.problems import Finding, Level


def note_changes(instructions: Iterable[Instruction], now: datetime) -> list[Instruction]:
    """Add the findings in memory, and return those that gained one. Readers need not save it."""
    open_ones = list({each.pk: each for each in instructions if each.is_open}.values())
    if not open_ones:
        return []
    return [
        *_removed_signers(open_ones, now),
        *_withdrawn_accounts(open_ones, now),
        *_corrected_figures(open_ones),
    ]


def _removed_signers(open_ones: list[Instruction], now: datetime) -> Iterator[Instruction]:
    authorities = authorities_of({each.fund_id for each in open_ones}, now)
    load_signed(open_ones)
    for instruction in open_ones:
        for signed in instruction.signed or ():
            holds = signed.still_holds(authorities[instruction.fund_id])
            if holds or any(f.get("about") == signed.user_id for f in instruction.findings):
                continue
            message = say(
                "%(name)s signed it, and has since lost that authority.", name=signed.name
            )
            finding = to_stored(Finding("signer_removed", Level.WARN, message))
            instruction.findings.append({**finding, "about": signed.user_id})
            yield instruction


def _withdrawn_accounts(open_ones: Iterable[Instruction], now: datetime) -> Iterator[Instruction]:
    concerned = [
        i
        for i in open_ones
        if i.kind in DESIGNATED_KINDS and not i.has_finding("payee_not_designated")
    ]
    lists = designated_accounts_of({each.fund_id for each in concerned}, now)
    for instruction in concerned:
        designated = lists.get(instruction.fund_id)
        had_none = instruction.has_finding("no_designated_account")
        as_it_was = had_none and not has_an_account(instruction, designated)
        if not as_it_was and not is_designated(instruction, designated):
            message = say("Its payee's account is not the one now designated.")
            instruction.add_finding(Finding("payee_not_designated", Level.WARN, message))
            yield instruction


def _corrected_figures(open_ones: Iterable[Instruction]) -> Iterator[Instruction]:
    checks: dict[Kind, Callable[[Fund, Instruction], Iterable[Finding]]] = {
        Kind.FEE: fee_findings,
        Kind.REDEMPTION: redemption_findings,
    }
    if not (concerned := [each for each in open_ones if each.kind in checks]):
        return
    given = DailyFigures.objects.filter(
        fund=OuterRef("fund"), given_at__gte=OuterRef("sent_at"), day__lt=OuterRef("value_date")
    )
    stale = Instruction.objects.filter(Exists(given), pk__in=[each.pk for each in concerned])
    ids = set(stale.values_list("pk", flat=True))
    for instruction in (each for each in concerned if each.pk in ids):
        said = [finding["texts"] for finding in instruction.findings]
        check = checks[Kind(instruction.kind)]
        for finding in map(to_stored, check(instruction.fund_as_received, instruction)):
            if finding["code"].endswith("_mismatch") and finding["texts"] not in said:
                instruction.findings.append(finding)
                yield instruction
