import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath
from typing import TypedDict

from custody.documents.models import Document
from custody.refusals import TooLarge, malformed, written
from rulebook.messages import say

MOST_MEGABYTES = 10
MOST_BYTES = MOST_MEGABYTES * 2**20
MOST_FILES = 10
MOST_MEGABYTES_IN_ALL = 40  # Which fits in one request, even as base64.


class Citation(TypedDict):
    """How a row refers to a document."""

    name: str
    sha256: str
    size: int


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def citation(self, field: str = "file") -> Citation:
        name = written(field, PureWindowsPath(self.name).name, limit=255)
        return Citation(name=name, sha256=self.sha256, size=len(self.content))


def cite(field: str, uploads: Sequence[Upload]) -> list[Citation]:
    """Check the uploads and describe them. Nothing is stored yet."""
    if len(uploads) > MOST_FILES:
        raise TooLarge(field, say("Attach at most %(most)s files.", most=MOST_FILES))
    if sum(len(upload.content) for upload in uploads) > MOST_MEGABYTES_IN_ALL * 2**20:
        raise TooLarge(field, say("Attach at most %(most)s MB in all.", most=MOST_MEGABYTES_IN_ALL))
    citations = [upload.citation(field) for upload in uploads]
    for citation in citations:
        name = citation["name"]
        if not citation["size"]:
            raise malformed(field, "empty_file", say("%(name)s is empty.", name=name))
        if citation["size"] > MOST_BYTES:
            message = say("%(name)s is larger than %(most)s MB.", name=name, most=MOST_MEGABYTES)
            raise TooLarge(field, message)
    return citations


def store(uploads: Iterable[Upload]) -> None:
    # In hash order, so that two funds storing the same files cannot deadlock.
    contents = sorted({upload.sha256: upload.content for upload in uploads}.items())
    documents = [Document(sha256, content) for sha256, content in contents]
    Document.objects.bulk_create(documents, ignore_conflicts=True)


def fetch(citation: Citation) -> Upload:
    return Upload(citation["name"], bytes(Document.objects.get(pk=citation["sha256"]).content))
