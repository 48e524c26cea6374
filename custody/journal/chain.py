"""Appending to a journal. The caller holds the chain's lock."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from custody.funds.models import Fund
from custody.journal.models import Entry
from custody.journal.queries import last_link
from custody.parties.models import User
from custody.rows import insert_all, new
from rulebook.digests import digest, utc_text

CHAIN_FORMAT = 1


class Event(NamedTuple):
    action: str
    subject: str
    actor: User | None
    details: Mapping[str, object]


def append(fund: Fund | None, events: Sequence[Event], *, at: datetime) -> None:
    if not events:
        return
    fund_id = fund.pk if fund else None
    last, previous = next(iter(last_link(fund_id)), (0, ""))
    entries = []
    # Hash what the database will give back, not the Decimals and dates that went in.
    details = json.loads(json.dumps([event.details for event in events], default=_as_text))
    for number, (event, its_details) in enumerate(zip(events, details, strict=True), last + 1):
        entry = new(
            Entry,
            fund_id=fund_id,
            number=number,
            at=at,
            actor_id=event.actor.pk if event.actor else None,
            action=event.action,
            subject=event.subject,
            details=its_details,
        )
        entry.hash = previous = link(previous, body_digest(entry))
        entries.append(entry)
    insert_all(entries)


def body_digest(entry: Entry) -> str:
    return digest(CHAIN_FORMAT, body_of(entry))


def body_of(entry: Entry) -> dict[str, object]:
    return {
        "fund": entry.fund_id,
        "number": entry.number,
        "at": _as_text(entry.at),
        "actor": entry.actor_id,
        "action": entry.action,
        "subject": entry.subject,
        "details": entry.details,
        "salt": entry.salt.hex,
    }


def link(previous: str, body: str) -> str:
    """Links cover digests, so that a chain can be followed without showing its other entries."""
    return digest(CHAIN_FORMAT, [previous, body])


def _as_text(value: object) -> str:
    return utc_text(value) if isinstance(value, datetime) else str(value)
