"""What the fund's earlier instructions say of this one."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet

from custody.funds.models import Fund
from custody.prepared import prepared
from custody.sql import run_sql
from instructions.checks.case import Case, Findings, Scene
from instructions.models import Instruction
from instructions.models.choices import CANCELLED
from rulebook.banks import bare_account
from rulebook.messages import say
from rulebook.problems import Finding, Level

# It stops at each account's first instruction, where DISTINCT would read them all.
_KNOWN_ACCOUNTS = """
    SELECT account FROM unnest(%(accounts)s::varchar[]) account, LATERAL (
        SELECT FROM instructions_instruction
        WHERE payee_account = account AND fund_id = %(fund)s
        AND state NOT IN ('rejected', 'revoked') LIMIT 1
    ) earlier
"""


def not_a_duplicate(scene: Scene, cases: Sequence[Case]) -> Findings:
    earliest = min(case.form.value_date for case in cases)
    alike = _alike(scene.fund.pk, {case.form.amount for case in cases}, earliest)
    # One that was carried over will be paid on another day than it states.
    first = {
        (bare_account(account), currency, amount, day): reference
        for reference, account, currency, amount, *days in alike
        for day in days
    }
    for case in cases:
        form = case.form
        key = (bare_account(form.payee_account), form.currency, form.amount, form.value_date)
        if (other := first.setdefault(key, form.reference)) != form.reference:
            message = say(
                "%(other)s has the same payee account, amount and value date.", other=other
            )
            yield case, Finding("possible_duplicate", Level.WARN, message)


def replaces_a_closed_one(scene: Scene, cases: Sequence[Case]) -> Findings:
    """A correction pays twice if its original, or another correction of it, is also paid."""
    originals = {case.form.replaces_id for case in cases if case.form.replaces_id}
    if not originals:
        return
    standing = dict(_standing(scene.fund).filter(pk__in=originals).values_list("pk", "reference"))
    standing |= (
        _standing(scene.fund).filter(replaces__in=originals).values_list("replaces", "reference")
    )
    for case in cases:
        if original := case.form.replaces_id:
            other = standing.setdefault(original, case.form.reference)
            if other != case.form.reference:
                message = say(
                    "This is a correction, but %(other)s has not been rejected or revoked.",
                    other=other,
                )
                yield case, Finding("possible_duplicate", Level.WARN, message)


def payee_is_known(scene: Scene, cases: Sequence[Case]) -> Findings:
    accounts = {case.form.payee_account for case in cases}
    known = {
        row[0] for row in run_sql(_KNOWN_ACCOUNTS, {"fund": scene.fund.pk, "accounts": accounts})
    }
    for case in cases:
        if case.form.payee_account not in known:
            known.add(case.form.payee_account)
            message = say("This is the fund's first instruction to this account.")
            yield case, Finding("new_payee", Level.INFO, message)


def still_has_a_twin(instruction: Instruction) -> bool:
    """If the other has been cancelled meanwhile, rejecting this one would leave neither paid."""
    others = _standing(instruction.fund).exclude(pk=instruction.pk)
    original = instruction.replaces_id
    if original and others.filter(Q(pk=original) | Q(replaces=original)).exists():
        return True
    alike = others.filter(pay_on__gte=instruction.value_date, amount=instruction.amount)
    accounts = alike.values_list("payee_account", flat=True)
    return bare_account(instruction.payee_account) in map(bare_account, accounts)


@prepared
def _alike(fund: int, amounts: Collection[Decimal], earliest: date) -> QuerySet[Instruction, Any]:
    alike = _standing(fund).filter(amount__any=amounts, pay_on__gte=earliest)
    return alike.values_list(
        "reference", "payee_account", "currency", "amount", "value_date", "pay_on"
    )


def _standing(fund: Fund | int) -> QuerySet[Instruction]:
    return Instruction.objects.filter(fund=fund).exclude(state__in=CANCELLED)
