"""Findings as an instruction stores them."""

from typing import NotRequired, TypedDict

from django.db import models

from custody.languages import in_active_language, in_each_language
from instructions.models.choices import Ground
from rulebook.messages import say
from rulebook.problems import Finding, Level

_MARKS = {
    "overdue": ("bad", say("Overdue")),
    "late": ("warn", say("Late")),
    "short_of_cash": ("warn", say("Short of cash")),
    "possible_duplicate": ("warn", say("Possible duplicate")),
    "signer_removed": ("warn", say("Signer removed")),
    "missing_ticket": ("plain", say("No trade ticket")),
    "carried_over": ("plain", say("Carried over")),
}


class StoredFinding(TypedDict):
    code: str
    level: str
    texts: dict[str, str]
    clause: str | None
    about: NotRequired[int]  # The user whom it concerns, where there is one finding for each.
    accepted_by: NotRequired[str]


def to_stored(finding: Finding) -> StoredFinding:
    return StoredFinding(
        code=finding.code,
        level=finding.level.value,
        texts=in_each_language(finding.message),
        clause=finding.clause,
    )


def to_shown(finding: StoredFinding) -> dict[str, str | None]:
    return {
        "code": finding["code"],
        "level": finding["level"],
        "message": in_active_language(finding["texts"]),
        "clause": finding["clause"],
        "accepted_by": finding.get("accepted_by"),
    }


def name_of_warning(code: str) -> object:
    if code in _MARKS:
        return _MARKS[code][1]
    return Ground(code).label if code in Ground.values else code


class WithFindings(models.Model):
    findings = models.JSONField(default=list)

    class Meta:
        abstract = True

    @property
    def shown_findings(self) -> list[dict[str, str | None]]:
        gravity = list(Level)
        ordered = sorted(self.findings, key=lambda finding: gravity.index(finding["level"]))
        return [to_shown(finding) for finding in ordered]

    @property
    def unaccepted(self) -> list[StoredFinding]:
        return [f for f in self.findings if f["level"] == Level.WARN and "accepted_by" not in f]

    @property
    def marks(self) -> list[tuple[str, object]]:
        """The findings worth a badge in a list, each with its tone."""
        others = {f["code"] for f in self.findings if f["level"] == Level.WARN} - _MARKS.keys()
        return [
            *(mark for code, mark in _MARKS.items() if self.has_finding(code)),
            *(("warn", ground.label) for ground in Ground if ground in others),
        ]

    def has_finding(self, code: str) -> bool:
        return any(finding["code"] == code for finding in self.findings)

    def add_finding(self, finding: Finding) -> None:
        self.findings.append(to_stored(finding))

    def drop_finding(self, code: str) -> None:
        self.findings = [finding for finding in self.findings if finding["code"] != code]
