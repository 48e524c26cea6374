"""Signing where each chain stands. It takes no fund's lock, so no payment waits for it."""

import logging
from collections.abc import Iterator
from contextlib import suppress

from django.db.models import OuterRef, Subquery

from custody import clock
from custody.funds.models import Fund
from custody.journal.models import Entry
from custody.parties.models import Organisation, Side
from custody.reminders import Reminder, give_once
from custody.work import Work
from instructions.evidence.chains import START, Chain, Head
from instructions.evidence.keys import NO_KEY, open_vault
from instructions.evidence.models import Checkpoint
from interchange.evidence.faults import Fault, examining, require
from interchange.evidence.statements import sign
from interchange.evidence.vault import Vault, VaultUnavailable
from rulebook.digests import utc_text
from rulebook.messages import Message, say

logger = logging.getLogger(__name__)

# So that the way from any entry to a checkpoint, which a bundle carries, stays short.
MOST_BETWEEN_CHECKPOINTS = 1000


def sign_all() -> None:
    """One broken chain does not stop the others. The custodian hears of it once a day."""
    try:
        vault = open_vault()
        vault.signing_key()
        for chain in _moved(vault):
            try:
                sign_chain(chain)
            except Fault as fault:
                _raise_alarm(chain, "journal_broken", _broken(chain), fault)
    except VaultUnavailable as error:
        _raise_alarm(Chain(None), "key_unavailable", NO_KEY, error)
        raise


def sign_chain(chain: Chain) -> Head:
    """Sign up to the chain's present head, but only if it extends all that was signed before."""
    vault = open_vault()
    with vault.locked(chain.name), examining(str(chain)):
        key = vault.signing_key()
        last = head = _last_signed(chain, vault)
        # A fixed end, or a busy fund could keep this going for ever.
        end = chain.end
        heads = []
        for entry in chain.follow(last, through=end):
            head = Head(entry.number, entry.hash)
            if head.number == end or head.number % MOST_BETWEEN_CHECKPOINTS == 0:
                heads.append(head)
        facts = {"chain": chain.name, "fund": chain.code, "signed_at": utc_text(clock.now())}
        signed = [sign(key, "checkpoint", facts | each._asdict()) for each in heads]
        # The row first: a crash between the two must not look like a deleted checkpoint.
        rows = [
            Checkpoint(fund=chain.fund, number=each["statement"]["number"], signed=each)
            for each in signed
        ]
        Checkpoint.objects.bulk_create(rows, ignore_conflicts=True)
        if signed:
            vault.keep_checkpoint(chain.name, signed[-1])
    return head


def _last_signed(chain: Chain, vault: Vault) -> Head:
    trusted, kept, row = vault.trusted(), vault.checkpoint(chain.name), chain.last_checkpoint
    outside = chain.signed_head(kept, trusted) if kept else START
    if row and row.signed == kept and row.number == outside.number:
        inside = outside
    else:
        inside = chain.signed_head(row.signed, trusted, row.number) if row else START
    for head in {outside, inside} - {START}:
        chain.require_reaches(head)
    require(inside.number >= outside.number, f"the checkpoint at entry {outside.number} is missing")
    if row and inside != outside:
        for entry in chain.follow(outside, through=inside.number):
            outside = Head(entry.number, entry.hash)
        vault.keep_checkpoint(chain.name, row.signed)
    return inside


def _moved(vault: Vault) -> Iterator[Chain]:
    """In two queries, however many funds lie idle."""
    newest = Entry.objects.order_by("-number").values_list("hash", flat=True)
    funds = Fund.objects.annotate(head=Subquery(newest.filter(fund=OuterRef("pk"))[:1]))
    heads = {Chain(None): newest.filter(fund=None).first()} | {Chain(f): f.head for f in funds}
    for chain, head in heads.items():
        with suppress(Fault, LookupError, TypeError):  # `sign_chain` will say what is wrong.
            kept = vault.checkpoint(chain.name)
            if head == (kept["statement"]["hash"] if kept else None):
                continue
        yield chain


def _broken(chain: Chain) -> Message:
    of_fund = say("The journal of %(fund)s", fund=chain.code)
    return say(
        "%(journal)s fails verification, and is no longer signed. Run `zhiling audit verify`.",
        journal=of_fund if chain.fund else say("The general journal"),
    )


def _raise_alarm(chain: Chain, kind: str, message: Message, cause: Exception) -> None:
    def tell(work: Work) -> None:
        logger.error("No checkpoint is signed. %s", cause)
        custodians = Organisation.objects.filter(side=Side.CUSTODIAN)
        if chain.fund:
            custodians = custodians.filter(pk=chain.fund.custodian_id)
        for custodian in custodians:
            work.alert(custodian.pk, kind, message, "/signing-key", fund=chain.fund)

    give_once([Reminder(f"{kind}:{chain.name}:{clock.now():%Y-%m-%d}", tell)])
