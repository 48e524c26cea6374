"""Warnings that were true on receipt and are no longer, and so are no ground for rejection."""

from datetime import datetime

from authorizations.authority import authority_of
from instructions.checks import counterparties, designated, fees, investors, payees
from instructions.checks.case import Case, Check, Scene
from instructions.checks.history import still_has_a_twin
from instructions.models import Ground, Instruction
from instructions.signed import load_signed
from rulebook.problems import Level

# The checks that rest on lists, figures or other instructions, with the grounds that they give.
_REPEATABLE: list[tuple[tuple[Check, ...], set[Ground]]] = [
    (
        (designated.goes_to_its_designated_account,),
        {Ground.NO_DESIGNATED_ACCOUNT, Ground.PAYEE_NOT_DESIGNATED},
    ),
    (
        (counterparties.counterparty_is_listed, counterparties.payee_is_the_counterparty),
        {Ground.COUNTERPARTY_NOT_LISTED, Ground.SETTLEMENT_METHOD, Ground.COUNTERPARTY_REMOVED},
    ),
    ((payees.deposit_bank_is_listed,), {Ground.DEPOSIT_BANK_NOT_LISTED}),
    ((payees.related_party_has_consent,), {Ground.RELATED_PARTY}),
    (
        (fees.fee_is_what_accrued, fees.month_was_not_paid_unnamed),
        {Ground.FEE_MISMATCH, Ground.FEE_NOT_CHECKED},
    ),
    (
        (investors.redemption_is_the_net_amount,),
        {Ground.NETTING_MISMATCH, Ground.NETTING_NOT_CHECKED},
    ),
    ((investors.dividend_follows_its_plan,), {Ground.NO_DIVIDEND_PLAN, Ground.DIVIDEND_MISMATCH}),
]


def lapsed(instruction: Instruction, warnings: set[str], now: datetime) -> set[str]:
    """A group lapses only as a whole: a fee that can now be checked, and differs, is not valid."""
    if not warnings:
        return set()
    scene = Scene(instruction.fund_as_received, authority_of(instruction.fund, now), now)
    case = Case(instruction, instruction.schedule_on(instruction.pay_on), now, signers=[])
    gone: set[str] = set()
    for checks, grounds in _REPEATABLE:
        if warnings & grounds:
            found = (finding for check in checks for _, finding in check(scene, [case]))
            if not any(each.code in grounds and each.level != Level.INFO for each in found):
                gone |= grounds
    if Ground.POSSIBLE_DUPLICATE in warnings and not still_has_a_twin(instruction):
        gone.add(Ground.POSSIBLE_DUPLICATE)
    if Ground.SIGNER_REMOVED in warnings:
        load_signed([instruction])
        if all(each.still_holds(scene.authority) for each in instruction.signed or ()):
            gone.add(Ground.SIGNER_REMOVED)
    return gone
