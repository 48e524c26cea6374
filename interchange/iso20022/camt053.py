"""Bank statements (camt.053.001.02 and .08)."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from interchange.bank_text import first_reference, one_line, real_references
from interchange.iso20022.loading import Node, as_decimal, load_message
from interchange.statements import Line, Statement, mixes_currencies
from interchange.tables import Unreadable
from rulebook.messages import say
from rulebook.times import CHINA, parse_moment

_SIGNS = {"CRDT": 1, "DBIT": -1}
_NOT_BOOKED = ("PDNG", "INFO", "FUTR")
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(T.+)?(?:Z|[+-][0-9]{2}:[0-9]{2})?")
_REFERENCES = ("Refs/EndToEndId", "Refs/InstrId", "Refs/PmtInfId", "Refs/ChqNb")
_NARRATIVE = (
    "RmtInf/Ustrd",
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "RmtInf/Strd/AddtlRmtInf",
    "RtrInf/AddtlInf",
    "AddtlTxInf",
)
_LONGEST_SHARED_TEXT = 500  # The schema's limit for the text that a batch's lines all repeat.


class _Money(NamedTuple):
    amount: Decimal
    currency: str


def read_camt053(data: bytes) -> list[Statement]:
    message = load_message(data, body="BkToCstmrStmt", message="camt.053")
    statements = message.all("Stmt")
    if not statements:
        raise Unreadable(say("The file holds no statement."))
    if len(message.all("Stmt/Ntry")) != message.count("Ntry"):
        raise Unreadable(say("An entry (Ntry) stands outside its statement."))
    return [_statement(each) for each in statements]


def _statement(statement: Node) -> Statement:
    if not (account := one_line(statement.account("Acct"))):
        raise _lacks(statement, "Acct/Id")
    openings = _balances(statement, "OPBD") or _balances(statement, "PRCD")
    closings = _balances(statement, "CLBD")
    opening = _money(openings[0]) if openings else None
    closing = _money(closings[-1]) if closings else None
    currencies = [statement.text("Acct/Ccy"), *(m.currency for m in (opening, closing) if m)]
    lines: list[Line] = []
    for entry in statement.all("Ntry"):
        if _is_booked(entry):
            money = _money(entry)
            currencies.append(money.currency)
            lines += _lines(entry, money, account)
        entry.release()
    return Statement(
        account=account,
        currency=_only_currency(statement, account, currencies),
        opening=opening.amount if opening else None,
        closing=closing.amount if closing else None,
        closed_on=_when(closings[-1], "Dt")[0] if closings else None,
        lines=tuple(lines),
    )


def _balances(statement: Node, code: str) -> list[Node]:
    return [each for each in statement.all("Bal") if each.text("Tp/CdOrPrtry/Cd") == code]


def _only_currency(statement: Node, account: str, stated: list[str]) -> str:
    currencies = list(dict.fromkeys(filter(None, map(one_line, stated))))
    if not currencies:
        raise _lacks(statement, "Acct/Ccy")
    if len(currencies) > 1:
        raise mixes_currencies(account, currencies)
    return currencies[0]


def _is_booked(entry: Node) -> bool:
    status = entry.text("Sts/Cd", "Sts")
    if status != "BOOK" and status not in _NOT_BOOKED:
        raise _lacks(entry, "Sts")
    return status == "BOOK"


def _money(node: Node) -> _Money:
    """A reversal needs no care here: its indicator already says which way the money went."""
    figure = node.one("Amt")
    if figure is None or (amount := as_decimal(figure.raw_text)) is None:
        raise _lacks(node, "Amt")
    if not (sign := _SIGNS.get(node.text("CdtDbtInd"))):
        raise _lacks(node, "CdtDbtInd")
    return _Money(sign * amount, figure.element.get("Ccy", ""))


def _when(node: Node, name: str) -> tuple[date, datetime | None]:
    """The day is the bank's own, as written, since its balances are struck by that day."""
    if match := _DATE.fullmatch(node.text(f"{name}/Dt", f"{name}/DtTm")):
        with suppress(ValueError):
            return date.fromisoformat(match[1]), parse_moment(match[0], CHINA) if match[2] else None
    raise _lacks(node, name)


def _lines(entry: Node, money: _Money, own_account: str) -> list[Line]:
    booked_on, booked_at = _when(entry, "BookgDt" if entry.all("BookgDt") else "ValDt")
    entry_reference = first_reference(*entry.texts("AcctSvcrRef", "NtryRef"))
    entry_text = entry.text("AddtlNtryInf")
    is_reversal = entry.text("RvslInd") in ("true", "1")
    direction = entry.text("CdtDbtInd")
    batches = entry.all("NtryDtls")
    parts = [
        (each, batch.text("Btch/PmtInfId")) for batch in batches for each in batch.all("TxDtls")
    ]

    def line(amount: Decimal, details: list[Node], batch_ids: list[str], text: str) -> Line:
        only = details[0] if len(details) == 1 else None
        name, account = _counterparty(only, amount, is_reversal, own_account) if only else ("", "")
        references = [each for detail in details for each in detail.texts(*_REFERENCES)]
        remittance = [each for detail in details for each in detail.texts(*_NARRATIVE)]
        return Line(
            booked_on=booked_on,
            amount=amount,
            references=real_references(references + batch_ids),
            bank_reference=first_reference(
                only.text("Refs/AcctSvcrRef") if only else "", entry_reference
            ),
            counterparty_name=name,
            counterparty_account=account,
            narrative=one_line(*dict.fromkeys([*remittance, text])),
            booked_at=booked_at,
        )

    shares = [_share(detail, money.currency, direction) for detail, _ in parts]
    known = [share for share in shares if share is not None]
    if len(known) == len(parts) > 1 and sum(known) == money.amount:
        shared_text = entry_text[:_LONGEST_SHARED_TEXT]
        return [
            line(share, [detail], [batch_id], shared_text)
            for share, (detail, batch_id) in zip(known, parts, strict=True)
        ]
    details = [detail for detail, _ in parts]
    return [line(money.amount, details, entry.texts("NtryDtls/Btch/PmtInfId"), entry_text)]


def _share(detail: Node, currency: str, direction: str) -> Decimal | None:
    """A transaction's signed part of its entry, if it is given in the account's currency."""
    sign = _SIGNS.get(detail.text("CdtDbtInd") or direction)
    for path in ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt"):
        if sign and (figure := detail.one(path)) and figure.element.get("Ccy") == currency:
            amount = as_decimal(figure.raw_text)
            return None if amount is None else sign * amount
    return None


def _counterparty(
    detail: Node, amount: Decimal, is_reversal: bool, own_account: str
) -> tuple[str, str]:
    other, own = ("Cdtr", "Dbtr") if amount < 0 else ("Dbtr", "Cdtr")
    # On a reversal most banks keep the roles of the original payment, and some swap them.
    for role in (own, other) if is_reversal else (other,):
        name = one_line(detail.text(f"RltdPties/{role}/Nm", f"RltdPties/{role}/Pty/Nm"))
        account = one_line(detail.account(f"RltdPties/{role}Acct"))
        if (name or account) and account != own_account:
            return name, account
    return "", ""


def _lacks(node: Node, element: str) -> Unreadable:
    message = say(
        "The %(parent)s on line %(line)s has no valid %(element)s.",
        parent=node.name,
        line=node.line,
        element=element,
    )
    return Unreadable(message)
