"""Incoming cash, booked by two operators. It may fund instructions that were short."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db.models import Sum

from custody.cash.models import CashEntry, Credit
from custody.funds.models import Fund
from custody.parties.models import Side, User
from custody.refusals import Conflict, Forbidden, Outcome, malformed, reading, written
from custody.work import Work
from instructions.deadlines import catch_up
from instructions.desk import Desk
from instructions.funding import set_cash_aside
from instructions.models import State
from instructions.operations.frame import desk_for
from instructions.responsibility import reconsider_expiries
from rulebook.messages import say
from rulebook.money import parse_amount, parse_currency


def enter_credit(
    fund: Fund,
    *,
    currency: str,
    amount: str,
    reference: str,
    by: User,
    note: str = "",
    reached_bank_at: datetime | None = None,
    returns: int | None = None,
    is_charge: bool = False,
) -> Outcome[Credit]:
    """`returns` is the executed instruction that the payee's bank sent back (退汇), if any."""
    with desk_for(fund, "credit.enter", by=by) as desk:
        fund.require_operator(by)
        with reading("currency"):
            currency = parse_currency(currency)
        account = fund.accounts.filter(currency=currency).first()
        if account is None:
            message = say("The fund has no account in %(currency)s.", currency=currency)
            raise malformed("currency", "no_account", message)
        with reading("amount"):
            value = parse_amount(amount, currency) * (-1 if is_charge else 1)
        credit = Credit(
            account=account,
            amount=value,
            reference=written("reference", reference, limit=64),
            note=written("note", note, required=False),
            reached_bank_at=reached_bank_at or desk.now,
            returned_instruction_id=returns,
            entered_by=by,
            entered_at=desk.now,
        )
        if credit.reached_bank_at > desk.now:
            raise malformed("reached_bank_at", "future_time", say("This time is in the future."))

        standing = account.credits.exclude(state=Credit.State.CANCELLED)
        if earlier := standing.filter(reference=credit.reference).first():
            same_time = reached_bank_at in (None, earlier.reached_bank_at)
            same_cash = (earlier.amount, earlier.returned_instruction_id) == (value, returns)
            if not (same_time and same_cash):
                raise Conflict("reference_conflict", say("Another credit has this reference."))
            return Outcome(earlier, repeat=True)
        if returns is not None:
            _check_return(fund, credit)

        credit.save()
        desk.work.record("credit.entered", credit.subject, **_facts(credit))
        _ask_for_confirmation(desk.work, fund, credit)
    return Outcome(credit)


def confirm_credit(credit: Credit, *, by: User) -> None:
    with _deciding(credit, "credit.confirm", by) as desk:
        if credit.entered_by_id == by.pk:
            raise Forbidden("same_person", say("Someone else must confirm what you entered."))
        if credit.account.balance + credit.amount < 0:
            raise Conflict("insufficient_funds", say("The fund does not have enough cash for it."))
        credit.state = Credit.State.CONFIRMED
        credit.save()
        CashEntry.objects.create(
            account=credit.account,
            amount=credit.amount,
            at=desk.now,
            reference=credit.reference,
            credit=credit,
        )
        desk.work.record("credit.confirmed", credit.subject, **_facts(credit))
        if returned := desk.by_id.get(credit.returned_instruction_id or 0):
            # Not through the desk, which would save it: an executed instruction is final.
            desk.work.record("instruction.returned", returned.subject, **_facts(credit))
            message = say("The payee's bank returned %(amount)s.", amount=credit.amount)
            desk.tell([Side.MANAGER], returned, "returned", message)
        set_cash_aside(desk, cash_came=True)
        reconsider_expiries(desk, credit)


def cancel_credit(credit: Credit, *, by: User) -> None:
    """Drop a credit that was entered in error, before it is confirmed."""
    with _deciding(credit, "credit.cancel", by) as desk:
        credit.state = Credit.State.CANCELLED
        credit.save()
        desk.work.record("credit.cancelled", credit.subject)


@contextmanager
def _deciding(credit: Credit, action: str, by: User) -> Iterator[Desk]:
    fund = credit.account.fund
    ids = [credit.returned_instruction_id] if credit.returned_instruction_id else []
    with desk_for(fund, action, by=by, ids=ids, subject=credit.subject) as desk:
        if credit.amount < 0:  # It may take cash that was set aside.
            desk.take_all_open()
        fund.require_operator(by)
        credit.refresh_from_db()
        if credit.state != Credit.State.PENDING:
            raise Conflict("wrong_state", say("This credit no longer awaits confirmation."))
        credit.decided_by, credit.decided_at = by, desk.now
        yield desk
        catch_up(desk)


def _check_return(fund: Fund, credit: Credit) -> None:
    paid = fund.instructions.filter(state=State.EXECUTED, currency=credit.account.currency)
    instruction = paid.filter(pk=credit.returned_instruction_id or 0).first()
    if instruction is None:
        message = say("The fund has no such executed instruction in this currency.")
        raise malformed("returns", "unknown_instruction", message)
    earlier = Credit.objects.filter(returned_instruction_id=instruction.pk)
    returned = earlier.exclude(state=Credit.State.CANCELLED).aggregate(sum=Sum("amount", default=0))
    if returned["sum"] + credit.amount > instruction.amount:
        raise malformed("amount", "more_than_paid", say("More would come back than was paid."))


def _facts(credit: Credit) -> dict[str, object]:
    return {
        "amount": credit.amount,
        "currency": credit.account.currency,
        "reference": credit.reference,
        "reached_bank_at": credit.reached_bank_at,
    }


def _ask_for_confirmation(work: Work, fund: Fund, credit: Credit) -> None:
    message = say(
        "%(fund)s: a credit of %(currency)s %(amount)s awaits confirmation.",
        fund=fund.code,
        currency=credit.account.currency,
        amount=credit.amount,
    )
    work.alert(fund.custodian_id, "credit_entered", message, credit.get_absolute_url(), fund=fund)
