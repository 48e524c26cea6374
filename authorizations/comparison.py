"""What confirming a notice would change, fund by fund."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from authorizations.authority import Authority, authorities_of
from authorizations.models import Grant, Notice
from custody.funds.models import Fund
from custody.parties.models import User
from rulebook.authority_changes import Change, changes_between
from rulebook.messages import say


@dataclass(frozen=True)
class Comparison:
    """Against one notice in force, or against none, for the funds that have it."""

    funds: list[Fund]
    current: Notice | None
    added: list[User]
    removed: list[User]
    changed: list[tuple[User, list[Change]]]
    steps_change: bool
    lasts_longer: bool

    @property
    def is_empty(self) -> bool:
        return not (
            self.added or self.removed or self.changed or self.steps_change or self.lasts_longer
        )


def compare(notice: Notice, now: datetime) -> list[Comparison]:
    """With the live grants, so that restoring a suspended person shows as adding them."""
    funds = list(Fund.objects.filter(notice_periods__notice=notice, notice_periods__void=False))
    authorities = authorities_of([fund.pk for fund in funds], now)
    funds_under: defaultdict[Notice | None, list[Fund]] = defaultdict(list)
    for fund in funds:
        funds_under[authorities[fund.pk].notice].append(fund)
    grants = {grant.user_id: grant for grant in notice.grants.select_related("user")}
    return [_compare(notice, grants, its, authorities[its[0].pk]) for its in funds_under.values()]


def _compare(
    notice: Notice, new: dict[int, Grant], funds: list[Fund], current: Authority
) -> Comparison:
    old = current.grants
    kept = [(new[pk].user, _changes(old[pk], new[pk])) for pk in new if pk in old]
    ends = current.notice.expires_at if current.notice else None
    steps = current.notice.signing_steps if current.notice else None
    return Comparison(
        lasts_longer=ends is not None and (notice.expires_at is None or notice.expires_at > ends),
        funds=funds,
        current=current.notice,
        added=[grant.user for pk, grant in new.items() if pk not in old],
        removed=[grant.user for pk, grant in old.items() if pk not in new],
        changed=[(user, changes) for user, changes in kept if changes],
        steps_change=steps not in (None, notice.signing_steps),
    )


def _changes(old: Grant, new: Grant) -> list[Change]:
    changes = changes_between(old.rights, new.rights)
    if old.specimens != new.specimens:
        changes.append(Change(say("The specimen seal or signature changes"), widens=True))
    return changes
