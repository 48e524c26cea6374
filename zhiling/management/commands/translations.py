"""Keeps the Chinese catalogue in step with the source, with no need for GNU gettext."""

import io
import re
from argparse import ArgumentParser
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.core.management import BaseCommand, CommandError
from django.utils.translation import templatize

from zhiling.paths import ASSETS

PACKAGES = ("authorizations", "custody", "instructions", "interchange", "rulebook", "zhiling")
CATALOGUE = ASSETS / "locale/zh_Hans/LC_MESSAGES/django.po"
KEYWORDS = {**DEFAULT_KEYWORDS, "say": None, "gettext_lazy": None, "pgettext_lazy": ((1, "c"), 2)}
_PLACEHOLDER = re.compile(r"%\(\w+\)s")
_TEMPLATE_CALL = re.compile(
    r"\b(p?gettext|_)\(((?:u?'(?:[^'\\]|\\.)*'|u?\"(?:[^\"\\]|\\.)*\"|, )+)\)"
)
_FIXED_DATE = datetime(2026, 1, 1, tzinfo=UTC)  # So that the same messages give the same bytes.


class Command(BaseCommand):
    help = "Add new messages to django.po, drop unused ones, and compile django.mo."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--check", action="store_true", help="change nothing; fail if stale")

    def handle(self, *args: Any, check: bool, **options: Any) -> None:
        catalogue = _catalogue()
        source, compiled = io.BytesIO(), io.BytesIO()
        write_po(source, catalogue, width=0, sort_output=True)
        write_mo(compiled, catalogue)
        for path, made in ((CATALOGUE, source), (CATALOGUE.with_suffix(".mo"), compiled)):
            if not check:
                path.write_bytes(made.getvalue())
            elif path.read_bytes() != made.getvalue():
                raise CommandError(f"{path.name} is out of date: run `manage.py translations`.")
        unfinished = [
            str(message.id)
            for message in catalogue
            if message.id and not _translates(str(message.id), str(message.string or ""))
        ]
        if unfinished:
            raise CommandError("Missing or wrong in django.po:\n" + "\n".join(unfinished))


def _catalogue() -> Catalog:
    with CATALOGUE.open("rb") as file:
        known = read_po(file)
    catalogue = Catalog(
        "zh_Hans",
        header_comment="# Simplified Chinese. Kept in step by `manage.py translations`.",
        project="Zhiling",
        creation_date=_FIXED_DATE,
        revision_date=_FIXED_DATE,
        fuzzy=False,
    )
    for source in _sources():
        for _line, text, _comments, context in extract("python", io.BytesIO(source), KEYWORDS):
            earlier = known.get(text, context)
            catalogue.add(text, earlier.string if earlier else "", context=context)
    return catalogue


def _sources() -> Iterator[bytes]:
    for package in PACKAGES:
        for path in sorted((ASSETS / package).rglob("*.py")):
            yield path.read_bytes()
    for path in sorted((ASSETS / "templates").rglob("*.html")):
        # Django turns a template into gettext calls amid filler that is not valid Python.
        for call in _TEMPLATE_CALL.finditer(templatize(path.read_text("utf-8"))):
            yield call[0].encode()


def _translates(english: str, chinese: str) -> bool:
    wanted, given = (set(_PLACEHOLDER.findall(text)) for text in (english, chinese))
    return bool(chinese) and given == wanted
