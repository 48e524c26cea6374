from authorizations.models import Notice, Suspension
from custody.funds.models import Fund
from custody.parties.models import User
from custody.refusals import malformed, written
from custody.work import working
from rulebook.messages import say


def suspend_person(person: User, *, reason: str, by: User) -> Suspension:
    """It needs no confirmation, since it only removes authority."""
    reason = written("reason", reason)
    funds = list(Fund.objects.filter(manager=by.organisation_id or 0))
    with working(funds, "authority.suspend", by=by, subject=person.subject) as work:
        by.require_representative(by.organisation_id)
        notices = Notice.objects.filter(manager=by.organisation_id or 0)
        if not notices.filter(grants__user=person).exists():
            message = say("No notice of yours names %(name)s.", name=person.username)
            raise malformed("user", "unknown_user", message)
        work.record("authority.suspended", person.subject, reason=reason)
        return Suspension.objects.create(
            manager_id=funds[0].manager_id,
            user=person,
            last_notice=notices.latest("pk"),
            reason=reason,
            by=by,
            at=work.now,
        )
