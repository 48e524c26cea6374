"""Fees, redemptions, dividends and clearing go only to the accounts designated for them."""

import re
from collections.abc import Sequence

from instructions.checks.case import Case, Findings, Scene
from instructions.models import PaymentForm
from instructions.purposes.lists import Entry, accounts_for
from instructions.purposes.models import ListVersion
from rulebook.banks import bare_account
from rulebook.figures import ListKind
from rulebook.kinds import CUSTODIAN_KINDS, Kind
from rulebook.messages import say
from rulebook.names import name_key
from rulebook.problems import Finding, Level
from rulebook.terms.purposes import Fee

DESIGNATED_KINDS = {Kind.FEE, Kind.REDEMPTION, Kind.DIVIDEND, *CUSTODIAN_KINDS}
_NAMES_A_DESIGNATED_PAYMENT = re.compile(
    r"管理费|托管费|销售服务费|赎回|分红|managementfee|custodyfee|redemption|dividend"
)


def goes_to_its_designated_account(scene: Scene, cases: Sequence[Case]) -> Findings:
    designated = scene.lists.get(ListKind.DESIGNATED_ACCOUNTS)
    for case in cases:
        form = case.form
        if form.kind not in DESIGNATED_KINDS or is_designated(form, designated):
            continue
        if has_an_account(form, designated) or not case.needs_signers:
            message = say("This is not the account designated for this payment.")
            yield case, Finding("payee_not_designated", Level.BLOCK, message)
        else:
            message = say("Not checked: the fund has no account designated for this payment.")
            yield case, Finding("no_designated_account", Level.WARN, message)


def kind_is_not_a_disguise(scene: Scene, cases: Sequence[Case]) -> Findings:
    """The sender chooses the kind, and another kind would skip the checks above."""
    designated = scene.lists.get(ListKind.DESIGNATED_ACCOUNTS)
    # T+0 and IPO payments rightly go to the clearing house too.
    accounts = accounts_for(designated, *Fee, Kind.REDEMPTION, Kind.DIVIDEND)
    for case in cases:
        if case.form.kind in DESIGNATED_KINDS:
            continue
        if any(_is_account(entry, case.form) for entry in accounts):
            message = say("It pays a designated account, but is of another kind.")
            yield case, Finding("kind_mismatch", Level.WARN, message)
        elif named := _NAMES_A_DESIGNATED_PAYMENT.search(name_key(case.form.purpose)):
            message = say("Its purpose names %(what)s, but it is of another kind.", what=named[0])
            yield case, Finding("kind_mismatch", Level.WARN, message)


def is_designated(form: PaymentForm, designated: ListVersion | None) -> bool:
    return any(
        _is_account(entry, form) and entry["bank_code"] == form.payee_bank_code
        for entry in accounts_for(designated, *_purposes(form))
    )


def has_an_account(form: PaymentForm, designated: ListVersion | None) -> bool:
    return bool(accounts_for(designated, *_purposes(form)))


def _purposes(form: PaymentForm) -> list[str]:
    if form.kind == Kind.FEE:
        return [form.fee] if form.fee else list(Fee)
    return [Kind.CLEARING if form.kind in CUSTODIAN_KINDS else form.kind]


def _is_account(entry: Entry, form: PaymentForm) -> bool:
    return bare_account(entry["account"]) == bare_account(form.payee_account)
