"""How an instruction fits into ISO 20022, as readers and writers must agree on it."""

import hashlib

NOT_PROVIDED = "NOTPROVIDED"
CNAPS = "CNAPS"
ID_LENGTH = 35
TEXT_LENGTH = 140

# What the standard has no place for goes in SplmtryData/Envlp/Instruction, in this namespace.
SUPPLEMENT_NAMESPACE = "urn:zhiling:instruction:1"
SUPPLEMENT_TAGS = {
    "reference": "Reference",
    "remark": "Remark",
    "amount_in_words": "AmountInWords",
    "arrive_by": "ArriveBy",
    "security_code": "SecurityCode",
    "quantity": "Quantity",
    "price": "Price",
    "fee": "Fee",
    "fee_month": "FeeMonth",
    "share_class": "ShareClass",
    "counterparty": "Counterparty",
    "trade_date": "TradeDate",
    "settlement_method": "SettlementMethod",
    "plan": "Plan",
}
_HASH_LENGTH = 10


def end_to_end_id(reference: str) -> str:
    """The reference as a bank sees it. A hash keeps two shortened ones apart."""
    if len(reference) <= ID_LENGTH and reference != NOT_PROVIDED:
        return reference
    suffix = hashlib.sha256(reference.encode()).hexdigest()[:_HASH_LENGTH].upper()
    return f"{reference[: ID_LENGTH - _HASH_LENGTH - 1]}-{suffix}"


def instruction_id(payment_id: int) -> str:
    """Unique across funds, which references are not."""
    return f"ZL{payment_id:010}"
