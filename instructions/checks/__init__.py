"""The checks that an instruction meets when it is drafted, signed and sent.

A check takes a fund's whole batch, so that the queries for ordinary payments do not grow with it.
"""

from collections.abc import Sequence

from instructions.checks import (
    allowances,
    counterparties,
    designated,
    fees,
    history,
    investors,
    payees,
    terms,
)
from instructions.checks.case import Case, Check, Scene

# Each sees only the cases that none before it has blocked. Allowances come after every other
# check that can block, because a blocked instruction must use up none.
CHECKS: tuple[Check, ...] = (
    terms.kind_is_allowed,
    terms.sent_in_time,
    designated.goes_to_its_designated_account,
    allowances.within_what_is_left,
    terms.value_date_has_not_passed,
    history.not_a_duplicate,
    history.replaces_a_closed_one,
    designated.kind_is_not_a_disguise,
    counterparties.counterparty_is_listed,
    counterparties.payee_is_the_counterparty,
    payees.deposit_bank_is_listed,
    payees.deposit_is_in_the_funds_name,
    payees.related_party_has_consent,
    fees.fee_is_what_accrued,
    fees.month_was_not_paid_unnamed,
    fees.unsigned_fee_names_its_source,
    investors.redemption_is_the_net_amount,
    investors.dividend_follows_its_plan,
    history.payee_is_known,
    terms.interbank_has_its_ticket,
)


def run_checks(scene: Scene, cases: Sequence[Case]) -> None:
    unblocked = [case for case in cases if not case.block]
    for check in CHECKS:
        found = list(check(scene, unblocked)) if unblocked else []
        for case, finding in found:
            case.findings.append(finding)
        if found:
            unblocked = [case for case in unblocked if not case.block]
