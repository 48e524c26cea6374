"""Customer credit transfers (pain.001.001.03 and .09) as rows of typed fields."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from interchange.iso20022.conventions import (
    CNAPS,
    NOT_PROVIDED,
    SUPPLEMENT_NAMESPACE,
    SUPPLEMENT_TAGS,
    TEXT_LENGTH,
    end_to_end_id,
)
from interchange.iso20022.loading import Node, as_decimal, load_message
from interchange.tables import Unreadable
from rulebook.messages import say
from rulebook.problems import FieldError, Invalid
from rulebook.times import CHINA, parse_moment, spell_time

_TRANSFER_METHODS = ("", "TRF", "TRA")
# Each changes how or where the money goes, and an instruction has no field for it.
_UNSUPPORTED = ("ChqInstr", "XchgRateInf", "IntrmyAgt1", "CdtrAgtAcct")
_DATE_WITH_ZONE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?:Z|[+-][0-9]{2}:[0-9]{2})")


class PaymentFile(NamedTuple):
    rows: list[dict[str, str]]  # One for each transaction, for `read_fields`.
    faults: list[FieldError]  # Reasons to accept none of them.


def read_pain001(data: bytes) -> PaymentFile:
    message = load_message(data, body="CstmrCdtTrfInitn", message="pain.001")
    read = PaymentFile([], [])
    amounts: list[Decimal | None] = []
    for position, block in enumerate(message.all("PmtInf"), start=1):
        amounts += _read_block(block, f"PmtInf {position}", read)
        block.release()
    if len(read.rows) != message.count("CdtTrfTxInf"):
        raise Unreadable(say("A transaction (CdtTrfTxInf) stands outside its PmtInf."))
    if not read.rows:
        raise Unreadable(say("The file holds no transaction."))
    if header := message.one("GrpHdr"):
        read.faults.extend(_control_faults(header, "GrpHdr", amounts))
    return read


def _read_block(block: Node, place: str, read: PaymentFile) -> list[Decimal | None]:
    """Add the block's rows and faults, and return its amounts for the file's control sum."""
    if (method := block.text("PmtMtd")) not in _TRANSFER_METHODS:
        message = say(
            "%(place)s asks for payment by %(method)s. Only transfers are accepted.",
            place=place,
            method=method,
        )
        read.faults.append(FieldError("unsupported_payment", "kind", message))
    shared = {
        "fund": next(iter(block.texts("Dbtr/Id/OrgId/Othr/Id")), ""),
        "payer_account": _provided(block.account("DbtrAcct")),
        "remark": block.text("InstrForDbtrAgt"),
        **_timing(block),
    }
    amounts = []
    for transaction in block.all("CdtTrfTxInf"):
        number = len(read.rows) + 1
        row = _stated(shared) | _stated(_transaction_fields(transaction))
        read.faults.extend(_add_amount(row, transaction, number))
        read.faults.extend(_add_supplement(row, transaction, number))
        read.faults.extend(_unsupported(transaction, number))
        read.rows.append(row)
        amounts.append(as_decimal(transaction.text("Amt/InstdAmt", "Amt/EqvtAmt/Amt")))
        transaction.release()
    read.faults.extend(_control_faults(block, place, amounts))
    return amounts


def _transaction_fields(transaction: Node) -> dict[str, str]:
    return {
        "reference": _provided(transaction.text("PmtId/EndToEndId"))
        or _provided(transaction.text("PmtId/InstrId")),
        "kind": transaction.text("Purp/Prtry"),
        "purpose": _purpose(transaction),
        "payee_name": transaction.text("Cdtr/Nm"),
        "payee_account": transaction.account("CdtrAcct"),
        "payee_bank": transaction.text("CdtrAgt/FinInstnId/Nm"),
        "payee_bank_code": _bank_code(transaction.one("CdtrAgt/FinInstnId")),
        "remark": transaction.text("InstrForDbtrAgt"),
    }


def _stated(fields: dict[str, str]) -> dict[str, str]:
    return {name: text for name, text in fields.items() if text}


def _provided(text: str) -> str:
    return "" if text == NOT_PROVIDED else text


def _timing(block: Node) -> dict[str, str]:
    text = block.text("ReqdExctnDt/DtTm", "ReqdExctnDt/Dt", "ReqdExctnDt")
    if zoned := _DATE_WITH_ZONE.fullmatch(text):
        return {"value_date": zoned[1]}
    if "T" in text:
        with suppress(Invalid):
            moment = parse_moment(text, CHINA)
            return {"value_date": str(moment.date()), "arrive_by": spell_time(moment.time())}
    return {"value_date": text}


def _purpose(transaction: Node) -> str:
    lines = (node.raw_text for node in transaction.all("RmtInf/Ustrd"))
    # A full line was cut, perhaps in mid-word. A shorter one was ended.
    prose = "".join(line if len(line) == TEXT_LENGTH else f"{line} " for line in lines)
    structured = transaction.texts(
        "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/AddtlRmtInf"
    )
    return " ".join([prose.strip(), *structured]).strip()


def _bank_code(bank: Node | None) -> str:
    if bank is None:
        return ""
    system = bank.text("ClrSysMmbId/ClrSysId/Cd", "ClrSysMmbId/ClrSysId/Prtry")
    member = bank.text("ClrSysMmbId/MmbId")
    if member and system == CNAPS:
        return member
    # Another system's code keeps its label, so that it cannot pass for a CNAPS code.
    return bank.text("BICFI", "BIC") or (f"{system}:{member}" if system and member else member)


def _add_amount(row: dict[str, str], transaction: Node, number: int) -> Iterator[FieldError]:
    instructed = transaction.one("Amt/InstdAmt")
    if transaction.all("Amt/EqvtAmt"):
        message = say(
            "Transaction %(number)s gives an equivalent amount (EqvtAmt). "
            "Give the amount to pay, in InstdAmt.",
            number=number,
        )
        yield FieldError("equivalent_amount", "amount", message)
    elif instructed:
        amount = as_decimal(instructed.raw_text)
        currency = instructed.element.get("Ccy", "").strip()
        # `read_fields` would take no currency for yuan, and 1,000 for a thousand.
        if amount is not None and currency:
            row.update(amount=f"{amount:f}", currency=currency)
        else:
            message = say(
                "Transaction %(number)s needs an amount such as 1680.32, with its currency (Ccy).",
                number=number,
            )
            yield FieldError("invalid_amount", "amount", message)


def _add_supplement(row: dict[str, str], transaction: Node, number: int) -> Iterator[FieldError]:
    for supplement in transaction.all("SplmtryData/Envlp/Instruction"):
        if supplement.element.tag != f"{{{SUPPLEMENT_NAMESPACE}}}Instruction":
            continue
        given = _stated({name: supplement.text(tag) for name, tag in SUPPLEMENT_TAGS.items()})
        for name, text in given.items():
            if name not in row or row[name] == _standard_form(name, text):
                row[name] = text
                continue
            message = say(
                "In transaction %(number)s, the supplement's %(element)s contradicts the rest.",
                number=number,
                element=SUPPLEMENT_TAGS[name],
            )
            yield FieldError("supplement_mismatch", name, message)


def _standard_form(name: str, text: str) -> str:
    """What the standard's own field holds when the supplement holds `text`."""
    return end_to_end_id(text) if name == "reference" else text[:TEXT_LENGTH].strip()


def _unsupported(transaction: Node, number: int) -> Iterator[FieldError]:
    for element in filter(transaction.all, _UNSUPPORTED):
        message = say(
            "Transaction %(number)s uses %(element)s, which an instruction cannot carry.",
            number=number,
            element=element,
        )
        yield FieldError("unsupported_payment", "file", message)


def _control_faults(node: Node, place: str, amounts: list[Decimal | None]) -> Iterator[FieldError]:
    if (count := node.text("NbOfTxs")) and as_decimal(count) != len(amounts):
        message = say(
            "%(place)s states %(stated)s transactions, but there are %(found)s.",
            place=place,
            stated=count,
            found=len(amounts),
        )
        yield FieldError("control_count_mismatch", "file", message)
    total = sum(filter(None, amounts), Decimal(0))
    if (stated := node.text("CtrlSum")) and as_decimal(stated) != total:
        message = say(
            "%(place)s states a total of %(stated)s, but the amounts add up to %(found)s.",
            place=place,
            stated=stated,
            found=total,
        )
        yield FieldError("control_sum_mismatch", "file", message)
