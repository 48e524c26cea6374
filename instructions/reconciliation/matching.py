"""Pairing bank lines with cash book entries, by rule or by hand, and booking what is missing."""

from collections.abc import Iterator
from contextlib import contextmanager

from custody.cash.models import CashAccount, CashEntry, Credit
from custody.parties.models import User
from custody.refusals import Conflict
from custody.rows import update_all
from custody.work import Work, working
from instructions.models import Instruction
from instructions.operations.credits import enter_credit
from instructions.reconciliation.models import BankLine
from instructions.reconciliation.queries import only_at_bank, unmatched_entries
from interchange.iso20022 import end_to_end_id, instruction_id
from rulebook.matching import Movement, match, references_in
from rulebook.messages import say


def match_up(account: CashAccount) -> None:
    """The caller holds the fund's lock."""
    free = only_at_bank(account).filter(by_hand=False).exclude(credit__state=Credit.State.PENDING)
    lines = {line.pk: line for line in free}
    if not lines:
        return
    columns = ["pk", "day", "amount", "reference", "instruction_id"]
    entries = list(unmatched_entries(account).values_list(*columns))
    paid = Instruction.objects.filter(pk__in=[entry[-1] for entry in entries if entry[-1]])
    payees = dict(paid.values_list("pk", "payee_account"))
    bank = [
        Movement(
            pk,
            line.day,
            line.amount,
            {*line.references, line.bank_reference, *references_in(line.narrative)},
            line.counterparty_account,
        )
        for pk, line in lines.items()
    ]
    book = [
        Movement(pk, day, amount, _known_as(reference, instruction), payees.get(instruction, ""))
        for pk, day, amount, reference, instruction in entries
    ]
    pairs = match(bank, book)
    for line, entry in pairs:
        lines[line].entry_id = entry
    update_all([lines[line] for line, _ in pairs], ["entry"])


def match_again(account: CashAccount, *, by: User) -> None:
    with working([account.fund], "statement.match", by=by):
        account.fund.require_operator(by)
        match_up(account)


def match_by_hand(line: BankLine, entry: CashEntry, *, by: User) -> None:
    with _deciding(line, "bank_line.match", by) as work:
        _require_free(line)
        if not unmatched_entries(line.account).filter(pk=entry.pk, amount=line.amount).exists():
            message = say("That entry is matched already, or has another amount.")
            raise Conflict("not_a_match", message)
        line.entry = entry
        work.record("bank_line.matched", line.subject, entry=entry.pk)


def unmatch(line: BankLine, *, by: User) -> None:
    with _deciding(line, "bank_line.unmatch", by) as work:
        work.record("bank_line.unmatched", line.subject, entry=line.entry_id)
        line.entry = None


def book(line: BankLine, *, note: str, by: User) -> Credit:
    """Enter a receipt or a bank charge that only the bank shows. A second operator confirms it."""
    account = line.account
    with _deciding(line, "bank_line.book", by) as work:
        _require_free(line)
        line.credit = enter_credit(
            account.fund,
            currency=account.currency,
            amount=str(abs(line.amount)),
            is_charge=line.amount < 0,
            reference=f"{line.bank_reference[:40] or line.day}#{line.pk}",
            note=note,
            # With no time of day given, the latest that it can have been.
            reached_bank_at=min(line.at or account.fund.terms.close_of(line.day), work.now),
            by=by,
        ).unwrap()
    return line.credit


def _known_as(reference: str, instruction: int | None) -> set[str]:
    """A payment file carries at most 35 characters of a reference, and an id of its own."""
    if instruction is None:
        return {reference}
    return {reference, end_to_end_id(reference), instruction_id(instruction)}


@contextmanager
def _deciding(line: BankLine, action: str, by: User) -> Iterator[Work]:
    fund = line.account.fund
    with working([fund], action, by=by, subject=line.subject) as work:
        fund.require_operator(by)
        line.refresh_from_db()
        yield work
        line.by_hand = True
        line.save()


def _require_free(line: BankLine) -> None:
    if line.entry_id or (line.credit and line.credit.state != Credit.State.CANCELLED):
        raise Conflict("wrong_state", say("This line has been matched or booked."))
