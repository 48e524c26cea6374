"""The parts that every written message is made of."""

import re
from collections.abc import Mapping
from datetime import datetime

from lxml import etree

from interchange.iso20022.conventions import (
    CNAPS,
    ID_LENGTH,
    NOT_PROVIDED,
    SUPPLEMENT_NAMESPACE,
    TEXT_LENGTH,
)
from rulebook.banks import IBAN, is_cnaps
from rulebook.content import Content
from rulebook.times import CHINA

Element = etree._Element

_BIC = re.compile(r"[0-9A-Z]{4}[A-Z]{2}[0-9A-Z]{2}([0-9A-Z]{3})?")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def start_message(name: str, body: str, message_id: str, created_at: datetime) -> Element:
    """The message's body, holding the start of its group header."""
    namespace = f"urn:iso:std:iso:20022:tech:xsd:{name}"
    # Declared as a plain attribute, it covers every element below once the file is written.
    message = add(etree.Element("Document", xmlns=namespace), body)
    header = add(message, "GrpHdr")
    add(header, "MsgId", checked_id(message_id))
    add(header, "CreDtTm", spell_moment(created_at))
    return message


def finish_message(message: Element) -> bytes:
    return etree.tostring(
        message.getroottree(), encoding="UTF-8", xml_declaration=True, pretty_print=True
    )


def add(parent: Element, path: str, text: str | None = None) -> Element:
    """Append a chain of new elements, and return the innermost."""
    for name in path.split("/"):
        parent = etree.SubElement(parent, name)
    if text is not None:
        parent.text = _NOT_XML.sub(" ", text)
    return parent


def add_text(parent: Element, path: str, text: str) -> None:
    """As much as fits. The schemas allow no empty text, so that adds nothing."""
    if text:
        add(parent, path, text[:TEXT_LENGTH])


def add_lines(parent: Element, name: str, text: str, width: int = TEXT_LENGTH) -> None:
    for start in range(0, len(text), width):
        add(parent, name, text[start : start + width])


def add_amount(parent: Element, content: Content) -> None:
    add(parent, "Amt/InstdAmt", f"{content.amount:f}").set("Ccy", content.currency)


def add_account(parent: Element, name: str, account: str) -> None:
    path = "Id/IBAN" if IBAN.fullmatch(account) else "Id/Othr/Id"
    add(parent, f"{name}/{path}", account or NOT_PROVIDED)


def add_bank(parent: Element, name: str, bank: str, code: str) -> None:
    institution = add(parent, f"{name}/FinInstnId")
    if is_cnaps(code):
        member = add(institution, "ClrSysMmbId")
        add(member, "ClrSysId/Cd", CNAPS)
        add(member, "MmbId", code)
    elif _BIC.fullmatch(code):
        add(institution, "BICFI", code)
    elif code:
        add(institution, "ClrSysMmbId/MmbId", checked_id(code))
    add_text(institution, "Nm", bank)


def add_supplement(parent: Element, name: str, texts: Mapping[str, str | None]) -> None:
    if stated := {tag: text for tag, text in texts.items() if text}:
        supplement = add(parent, f"SplmtryData/Envlp/{name}")
        supplement.set("xmlns", SUPPLEMENT_NAMESPACE)
        for tag, text in stated.items():
            add(supplement, tag, text)


def checked_id(text: str) -> str:
    if not 0 < len(text) <= ID_LENGTH:
        raise ValueError(f"An ISO 20022 identifier has 1 to {ID_LENGTH} characters: {text!r}")
    return text


def spell_moment(moment: datetime) -> str:
    if moment.tzinfo is None:
        raise ValueError(f"{moment} has no time zone")
    return moment.astimezone(CHINA).isoformat(timespec="seconds")
