"""Counterparties, deposit banks, related parties and designated accounts, each dated."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from django.db.models import QuerySet

from custody.funds.models import Fund
from custody.parties.models import User
from custody.prepared import prepared
from custody.refusals import Conflict, malformed, reading, written
from custody.work import working
from instructions.purposes.models import Consent, ListVersion
from instructions.purposes.reviewing import (
    deciding,
    put_up,
    require,
    speaks_for_manager,
)
from rulebook.figures import ListKind, Rows, read_list
from rulebook.messages import say
from rulebook.money import parse_amount, parse_currency
from rulebook.terms.purposes import Fee

Entry = dict[str, str]
MOST_ENTRIES = 5000
_PAID_WITH_MANAGEMENT = (Fee.CONTINGENT, Fee.EXCESS)


def begun(fund: Fund | int, at: datetime) -> QuerySet[ListVersion]:
    return ListVersion.objects.filter(fund=fund, active_from__lte=at)


def lists_in_force(fund: Fund, at: datetime) -> dict[str, ListVersion]:
    return {each.kind: each for each in _last_begun(fund.pk, at)}


def designated_accounts_of(fund_ids: Collection[int], at: datetime) -> dict[int, ListVersion]:
    if not fund_ids:
        return {}
    lists = ListVersion.objects.filter(
        fund__in=fund_ids, kind=ListKind.DESIGNATED_ACCOUNTS, active_from__lte=at
    )
    return {each.fund_id: each for each in lists.order_by("fund_id", "-pk").distinct("fund_id")}


def accounts_for(designated: ListVersion | None, *purposes: str) -> list[Entry]:
    entries: list[Entry] = designated.entries if designated else []
    found = [entry for entry in entries if entry["purpose"] in purposes]
    if not found and set(purposes) <= set(_PAID_WITH_MANAGEMENT):
        return accounts_for(designated, Fee.MANAGEMENT)
    return found


def designated_account(fund: Fund, purpose: str, at: datetime) -> Entry | None:
    """The one account for a purpose, as an instruction's payee fields. None if there are two."""
    found = accounts_for(lists_in_force(fund, at).get(ListKind.DESIGNATED_ACCOUNTS), purpose)
    return as_payee(found[0]) if len(found) == 1 else None


def as_payee(entry: Entry) -> Entry:
    return {f"payee_{name}": text for name, text in entry.items() if name != "purpose"}


def may_send(user: User, fund: Fund, kind: ListKind, now: datetime) -> bool:
    if kind == ListKind.CUSTODIANS_RELATED_PARTIES:
        return fund.operated_by(user)
    if kind == ListKind.DESIGNATED_ACCOUNTS:  # Money can go there with no signature.
        return user.represents(fund.manager_id)
    return speaks_for_manager(user, fund, now)


def send_list(
    fund: Fund, kind: ListKind, rows: Rows, *, by: User, effective_at: datetime | None = None
) -> ListVersion:
    if len(rows) > MOST_ENTRIES:
        message = say("Send at most %(most)s at a time.", most=MOST_ENTRIES)
        raise malformed("entries", "too_long", message)
    with reading("entries"):
        entries = read_list(kind, rows)
    with working([fund], "listversion.send", by=by) as work:
        require(may_send(by, fund, kind, work.now))
        return put_up(
            work, ListVersion(fund=fund, kind=kind, entries=entries, effective_at=effective_at), by
        )


def decide_list(version: ListVersion, *, confirm: bool, by: User) -> None:
    with deciding(version, confirm=confirm, by=by) as work:
        if not confirm:
            return
        later = ListVersion.objects.filter(fund=version.fund, kind=version.kind, pk__gt=version.pk)
        if later.filter(active_from__isnull=False).exists():
            raise Conflict("superseded", say("A list sent after this one is already confirmed."))
        with reading(""):
            version.active_from, version.short_notice = effect_of(version, work.now)


def effect_of(version: ListVersion, now: datetime) -> tuple[datetime, bool]:
    """When it would begin if confirmed now, and whether that is shorter notice than is due."""
    fund, terms = version.fund, version.fund.terms
    starts = max(now, version.effective_at or now)
    current = lists_in_force(fund, now).get(version.kind)

    def after_notice(working_days: int) -> datetime:
        return terms.moment(fund.calendar.shift(terms.day_of(version.proposed_at), working_days))

    rule = terms.fees.account_change_notice
    if (
        current
        and rule
        and version.kind == ListKind.DESIGNATED_ACCOUNTS
        and _gains(version, rule.fees, now)
    ):
        return max(starts, after_notice(rule.working_days)), False
    period = (
        terms.lists.counterparty_notice_days if version.kind == ListKind.COUNTERPARTIES else None
    )
    return starts, bool(current and period and starts < after_notice(period.value))


def ask_consent(
    fund: Fund, *, party: str, currency: str, up_to: str, through: date, reason: str, by: User
) -> Consent:
    consent = Consent(
        fund=fund,
        party=written("party", party, limit=140),
        through=through,
        reason=written("reason", reason),
    )
    with reading("currency"):
        consent.currency = parse_currency(currency)
    with reading("up_to"):
        consent.up_to = parse_amount(up_to, consent.currency)
    with working([fund], "consent.ask", by=by) as work:
        require(speaks_for_manager(by, fund, work.now))
        return put_up(work, consent, by)


@prepared
def _last_begun(fund: int, at: datetime) -> QuerySet[ListVersion]:
    return begun(fund, at).order_by("kind", "-pk").distinct("kind")


def _gains(new: ListVersion, fees: Iterable[str], now: datetime) -> bool:
    """Whether one of these fees could go to another account than the last that it had."""
    earlier = begun(new.fund, now).filter(kind=new.kind).order_by("-pk")
    for fee in fees:
        before = next(filter(None, (_numbers(each, fee) for each in earlier)), None)
        if before and _numbers(new, fee) - before:
            return True
    return False


def _numbers(designated: ListVersion, purpose: str) -> set[tuple[str, str]]:
    return {(entry["account"], entry["bank_code"]) for entry in accounts_for(designated, purpose)}
