"""Taking in a statement. Statements may overlap, and nothing is counted twice."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from custody.cash.models import CashAccount
from custody.documents.uploads import Upload, store
from custody.parties.models import User
from custody.refusals import malformed, reading
from custody.work import working
from instructions.reconciliation.matching import match_up
from instructions.reconciliation.models import BankLine, BankStatement
from instructions.reconciliation.queries import visible_accounts
from interchange.statement_files import read_statements
from interchange.statements import Statement
from rulebook.messages import say
from rulebook.money import CEILING, in_minor_units


class Imported(NamedTuple):
    account: CashAccount
    new: int
    known: int


def import_statements(
    upload: Upload, *, by: User, account: CashAccount | None = None
) -> list[Imported]:
    """`account` is for a table that does not name its own. One fault refuses the whole file."""
    by.require_operator(by.organisation_id)
    with reading("file"):
        format, statements = read_statements(upload.content)
    accounts = list(visible_accounts(by))
    by_account: defaultdict[CashAccount, list[Statement]] = defaultdict(list)
    for statement in statements:
        its = _account_of(statement, accounts, account)
        _check(statement, its)
        by_account[its].append(statement)
    file = upload.citation()
    imported = []
    with working([each.fund for each in by_account], "statement.import", by=by) as work:
        store([upload])
        for its, its_statements in by_account.items():
            lines = []
            for statement in its_statements:
                days = [
                    *(line.booked_on for line in statement.lines),
                    *filter(None, [statement.closed_on]),
                ]
                stored, _ = BankStatement.objects.get_or_create(
                    account=its,
                    file__sha256=upload.sha256,
                    first_day=min(days),
                    last_day=max(days),
                    closing=statement.closing,
                    defaults={"file": file, "imported_by": by, "imported_at": work.now},
                )
                lines += _lines(statement, stored, format)
            new = BankLine.objects.bulk_create(_not_yet_known(its, lines), batch_size=2000)
            match_up(its)
            imported.append(Imported(its, len(new), len(lines) - len(new)))
        work.record("statement.imported", "", sha256=upload.sha256)
    return imported


def _account_of(
    statement: Statement, accounts: Sequence[CashAccount], chosen: CashAccount | None
) -> CashAccount:
    # MT940 writes an account as "bank/number", and sometimes with its currency behind.
    numbers = {statement.account, *re.split(r"[/ ]", statement.account)}
    numbers |= {number.removesuffix(statement.currency) for number in numbers}
    candidates = [
        each
        for each in accounts
        if chosen in (None, each)
        and (each.number in numbers if statement.account else chosen)
        and statement.currency in ("", each.currency)
    ]
    if len(candidates) == 1:
        return candidates[0]
    if not statement.account and not chosen:
        message = say("The file does not name its account. Choose it.")
        raise malformed("account", "required", message)
    message = say(
        "%(currency)s %(account)s is no fund's account here, or not the one chosen.",
        account=statement.account,
        currency=statement.currency,
    )
    raise malformed("file", "unknown_account", message)


def _check(statement: Statement, account: CashAccount) -> None:
    figures = [*(line.amount for line in statement.lines), statement.closing or Decimal(0)]
    if any(abs(n) >= CEILING or n != in_minor_units(n, account.currency) for n in figures):
        message = say("It holds an amount that this currency cannot have.")
        raise malformed("file", "invalid_amount", message)
    if statement.discrepancy:
        message = say(
            "Its lines and its balances differ by %(amount)s, so it is not complete.",
            amount=statement.discrepancy,
        )
        raise malformed("file", "does_not_add_up", message)
    if not statement.lines and not statement.closed_on:
        raise malformed("file", "unreadable_file", say("The file holds no statement lines."))


def _lines(statement: Statement, stored: BankStatement, format: str) -> list[BankLine]:
    return [
        BankLine(
            account=stored.account,
            statement=stored,
            format=format,
            day=line.booked_on,
            at=line.booked_at,
            amount=line.amount,
            references=list(line.references),
            bank_reference=line.bank_reference,
            counterparty_name=line.counterparty_name,
            counterparty_account=line.counterparty_account,
            narrative=line.narrative,
        )
        for line in statement.lines
        if line.amount
    ]


def _not_yet_known(account: CashAccount, lines: Sequence[BankLine]) -> list[BankLine]:
    """Two equal payments on one day stay two: each known line stands for only one of the new."""
    known: defaultdict[tuple[date, Decimal], list[BankLine]] = defaultdict(list)
    for line in account.bank_lines.filter(day__in={line.day for line in lines}):
        known[line.day, line.amount].append(line)
    left = list(lines)
    for is_same in (_has_same_marks, _may_be_retold):
        unknown = []
        for line in left:
            alike = known[line.day, line.amount]
            place = next((n for n, other in enumerate(alike) if is_same(line, other)), None)
            if place is None:
                unknown.append(line)
            else:
                del alike[place]
        left = unknown
    return left


def _has_same_marks(line: BankLine, other: BankLine) -> bool:
    if line.bank_reference and other.bank_reference:
        return line.bank_reference == other.bank_reference
    marks = ("references", "counterparty_account", "narrative", "at")
    return all(getattr(line, name) == getattr(other, name) for name in marks)


def _may_be_retold(line: BankLine, other: BankLine) -> bool:
    """Another format, or a table with other columns, tells the same movement with other marks."""
    accounts = {line.counterparty_account, other.counterparty_account} - {""}
    layouts = {(each.format, bool(each.bank_reference)) for each in (line, other)}
    return len(layouts) > 1 and len(accounts) < 2
