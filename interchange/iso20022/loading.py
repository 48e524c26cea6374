"""XML from outside: no DTD, no entities, no network, and any namespace."""

import codecs
import re
from contextlib import suppress
from decimal import Decimal

from lxml import etree

from interchange.tables import Unreadable, decode
from rulebook.messages import say

_SNIFFED_BYTES = 1024
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_UNMARKED_UTF16 = {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_NOT_CHARSETS = frozenset({"idna", "punycode", "unicode-escape", "raw-unicode-escape"})
_DOCTYPE = re.compile(r"(?>\s+|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", re.DOTALL | re.IGNORECASE)
_CHINESE = re.compile(r"[\u4e00-\u9fff]")
_DECIMAL = re.compile(r"\+?([0-9]{1,18}(\.[0-9]{0,17})?|\.[0-9]{1,17})")
_MESSAGE_NAME = re.compile(r"[a-z]{4}\.[0-9]{3}\.[0-9]{3}")


class Node:
    """An element, searched by paths of local names such as "PmtId/EndToEndId"."""

    __slots__ = ("_children", "element")

    def __init__(self, element: etree._Element) -> None:
        self.element = element
        self._children: dict[str, list[Node]] | None = None

    @property
    def name(self) -> str:
        return str(self.element.tag).rpartition("}")[2]

    @property
    def line(self) -> int | None:
        return self.element.sourceline

    @property
    def raw_text(self) -> str:
        return self.element.text or ""

    def all(self, path: str) -> list["Node"]:
        name, _, rest = path.partition("/")
        if self._children is None:
            self._children = {}
            for child in map(Node, self.element):
                self._children.setdefault(child.name, []).append(child)
        found = self._children.get(name, [])
        return [each for child in found for each in child.all(rest)] if rest else found

    def one(self, path: str) -> "Node | None":
        """A repeat is refused: of two amounts or accounts, either could be the one meant."""
        found = self.all(path)
        if len(found) > 1:
            message = say("Line %(line)s repeats %(element)s.", line=found[1].line, element=path)
            raise Unreadable(message)
        return found[0] if found else None

    def text(self, *paths: str) -> str:
        """The trimmed text at the first of these paths that has any."""
        for path in paths:
            if (node := self.one(path)) and (text := node.raw_text.strip()):
                return text
        return ""

    def texts(self, *paths: str) -> list[str]:
        found = (node.raw_text.strip() for path in paths for node in self.all(path))
        return [text for text in found if text]

    def release(self) -> None:
        """Drop the index of children, which for a whole file would double the memory."""
        self._children = None

    def account(self, path: str) -> str:
        return self.text(f"{path}/Id/IBAN", f"{path}/Id/Othr/Id")

    def count(self, name: str) -> int:
        """How many elements of this name there are, at any depth."""
        return sum(1 for _ in self.element.iter(f"{{*}}{name}"))


def looks_like_xml(data: bytes) -> bool:
    start = data[:_SNIFFED_BYTES].replace(b"\0", b"")
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def load_message(data: bytes, *, body: str, message: str) -> Node:
    """The one element named `body`, inside whatever envelope a bank has put around it."""
    root = _parse(_decode(data))
    found = list(root.iter(f"{{*}}{body}"))
    if len(found) > 1:
        raise Unreadable(say("The file holds several messages. Send each as its own file."))
    named = _MESSAGE_NAME.search(str((found[0] if found else root).tag))
    if not found or (named and not named[0].startswith(message)):
        raise Unreadable(
            say(
                "This XML is %(found)s, not a %(wanted)s message.",
                found=named[0] if named and not named[0].startswith(message) else Node(root).name,
                wanted=message,
            )
        )
    return Node(found[0])


def as_decimal(text: str) -> Decimal | None:
    """An unsigned number as XML spells it. `Decimal` alone would take NaN and 1_000 too."""
    return Decimal(text) if _DECIMAL.fullmatch(text.strip()) else None


def _parse(text: str) -> etree._Element:
    text = text.lstrip("\ufeff \t\r\n").removesuffix("\x1a")
    if _DOCTYPE.match(text):
        raise Unreadable(say("XML with a DOCTYPE is not accepted. Remove that declaration."))
    parser = etree.XMLParser(
        encoding="utf-8",  # Overrides the declaration, so the parser sees the text checked above.
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        return etree.fromstring(text.encode(errors="surrogatepass"), parser)
    except etree.XMLSyntaxError as error:
        why = " ".join(str(error.msg).split())
        raise Unreadable(say("This is not well-formed XML: %(why)s", why=why)) from None


def _decode(data: bytes) -> str:
    declared = _DECLARED.match(data[:_SNIFFED_BYTES])
    name = declared[1].decode() if declared else _UNMARKED_UTF16.get(data[:2])
    if name is None or data.startswith(_MARKS):
        return decode(data)
    with suppress(LookupError, ValueError):
        encoding = codecs.lookup(name).name
        if declared and encoding.startswith(("utf-16", "utf-32")):
            return decode(data)  # Legible as ASCII, so it is not what it says.
        if encoding not in _NOT_CHARSETS:
            # Files labelled GB2312 commonly use characters that only its successors have.
            encoding = "gb18030" if encoding in ("gb2312", "gbk") else encoding
            return _chinese_in_utf8(data) or data.decode(encoding)
    message = say("The file cannot be read as %(encoding)s, which it declares.", encoding=name)
    raise Unreadable(message)


def _chinese_in_utf8(data: bytes) -> str | None:
    """An editor that saves as UTF-8 leaves the old declaration, which would garble names."""
    with suppress(UnicodeDecodeError):
        if _CHINESE.search(text := data.decode()):
            return text
    return None
