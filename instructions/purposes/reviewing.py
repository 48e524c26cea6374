"""The manager proposes, and a custodian's operator confirms or declines."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from authorizations.authority import authority_of
from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import NotPermitted
from custody.work import Work, working
from instructions.purposes.models import Reviewed
from rulebook.authority import Payment, SigningRole
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.money import DEFAULT_CURRENCY

Stated = TypeVar("Stated", bound=Reviewed)
_SETTLED = ("active_from", "short_notice")  # By a confirmation.
_OF_THE_DECISION = ("id", "state", "proposed_at", "decided_by_id", "decided_at", *_SETTLED)


def speaks_for_manager(user: User, fund: Fund, now: datetime) -> bool:
    """The representative, and whoever the notice in force names."""
    return user.represents(fund.manager_id) or user.pk in authority_of(fund, now).grants


def could_sign_for(
    user: User, fund: Fund, now: datetime, kind: Kind, amount: Decimal = Decimal(0)
) -> bool:
    """For what moves money with no signature: a grant's kinds and limits hold there too."""
    if user.represents(fund.manager_id):
        return True
    authority, payment = authority_of(fund, now), Payment(kind, amount, DEFAULT_CURRENCY)
    return any(not authority.objection(user, role, payment) for role in SigningRole)


def require(allowed: bool) -> None:
    if not allowed:
        raise NotPermitted


def put_up(work: Work, proposal: Stated, by: User) -> Stated:
    """Store a proposal and tell the custodian. The same one twice is one."""
    proposal.proposed_by, proposal.proposed_at = by, work.now
    said = {
        f.attname: getattr(proposal, f.attname)
        for f in proposal._meta.fields
        if f.attname not in _OF_THE_DECISION
    }
    pending = type(proposal)._default_manager.filter(state=Reviewed.State.PENDING)
    if earlier := pending.filter(**said).first():
        return earlier
    proposal.save()
    fund = proposal.fund
    work.record(f"{proposal._meta.model_name}.proposed", proposal.subject, **said)
    message = say("%(fund)s, awaiting confirmation: %(what)s", fund=fund.code, what=proposal.title)
    work.alert(fund.custodian_id, "review_needed", message, proposal.get_absolute_url(), fund=fund)
    return proposal


@contextmanager
def deciding(proposal: Reviewed, *, confirm: bool, by: User) -> Iterator[Work]:
    """The body may refuse, or fill in what the confirmation settles."""
    fund, name = proposal.fund, proposal._meta.model_name
    with working([fund], f"{name}.decide", by=by, subject=proposal.subject) as work:
        fund.require_operator(by)
        with proposal.deciding(confirm=confirm, by=by, at=work.now):
            yield work
        settled = {each: getattr(proposal, each) for each in _SETTLED if hasattr(proposal, each)}
        work.record(f"{name}.{proposal.state}", proposal.subject, **settled)
        message = say(
            "%(fund)s, %(what)s: %(state)s",
            fund=fund.code,
            what=proposal.title,
            state=Reviewed.State(proposal.state).label,
        )
        work.alert(fund.manager_id, "reviewed", message, proposal.get_absolute_url(), fund=fund)


def decide_plainly(proposal: Reviewed, *, confirm: bool, by: User) -> None:
    with deciding(proposal, confirm=confirm, by=by):
        pass
