"""The custodian's side: verify (经办), execute (复核), or reject."""

from collections.abc import Collection, Mapping, Sequence
from urllib.parse import urlencode

from django.urls import reverse

from custody.cash.models import CashEntry, account_of
from custody.funds.models import Fund
from custody.parties.models import Side, User
from custody.refusals import Conflict, Outcome, malformed, written
from custody.rows import insert_all, new
from instructions import conditions
from instructions.desk import Desk
from instructions.funding import set_cash_aside
from instructions.models import Ground, Instruction, State
from instructions.models.findings import name_of_warning, to_shown
from instructions.operations.frame import desk_for, for_each
from instructions.purposes.corrections import open_correction
from instructions.since_receipt import note_changes
from rulebook.messages import say

Accepted = Mapping[int, Collection[str]]  # The warnings accepted, by instruction id.
MOST_TOLD_SINGLY = 50


def verify(
    fund: Fund, ids: Sequence[int], *, by: User, accept: Accepted | None = None, call: str = ""
) -> list[Outcome[Instruction]]:
    """Check received instructions. One on paper also needs its call-back on record."""
    call = written("call", call, required=False)
    with desk_for(fund, "instruction.verify", by=by, ids=ids) as desk:
        _warn_of_changes(desk, ids)

        def verify_one(instruction: Instruction) -> None:
            conditions.to_verify(instruction, by)
            conditions.require_call_back(instruction, call)
            accepted = _accept_warnings(instruction, accept, by)
            instruction.call = call or instruction.call
            instruction.verify(by=by, at=desk.now)
            desk.record(instruction, "verified", accepted=accepted, call=call)

        return for_each(desk, ids, verify_one)


def execute(
    fund: Fund, ids: Sequence[int], *, by: User, accept: Accepted | None = None
) -> list[Outcome[Instruction]]:
    """Pay verified instructions. The verifier may not also execute."""
    with desk_for(fund, "instruction.execute", by=by, ids=ids) as desk:
        _warn_of_changes(desk, ids)

        def execute_one(instruction: Instruction) -> None:
            conditions.to_execute(instruction, by, desk.now)
            conditions.require_as_signed(instruction)
            accepted = _accept_warnings(instruction, accept, by)
            instruction.execute(by=by, at=desk.now)
            desk.record(
                instruction,
                "executed",
                accepted=accepted,
                amount=instruction.amount,
                currency=instruction.currency,
            )

        outcomes = for_each(desk, ids, execute_one)
        executed = [outcome.unwrap() for outcome in outcomes if not outcome.refusal]
        _debit(desk, executed)
        _tell_of(desk, executed)
    return outcomes


def reject(
    fund: Fund, ids: Sequence[int], *, ground: str, note: str, by: User
) -> list[Outcome[Instruction]]:
    if ground not in Ground.values:
        message = say("The ground must be one of: %(grounds)s.", grounds=Ground.values)
        raise malformed("ground", "invalid_ground", message)
    note = written("note", note)
    with desk_for(fund, "instruction.reject", by=by, ids=ids) as desk:
        _warn_of_changes(desk, ids)

        def reject_one(instruction: Instruction) -> None:
            conditions.to_reject(instruction, by)
            if ground not in conditions.true_grounds(instruction, desk.now):
                raise Conflict("ground_not_true", say("That ground is not true of it."))
            instruction.reject(ground, note, at=desk.now)
            desk.record(instruction, "rejected", ground=ground, note=note)
            if ground == Ground.UNLAWFUL:
                open_correction(desk.work, breach=note, major=True, by=by, instruction=instruction)
            message = say("It was rejected. %(why)s", why=Ground(ground).label)
            desk.tell([Side.MANAGER], instruction, "rejected", message)

        outcomes = for_each(desk, ids, reject_one)
        set_cash_aside(desk)
    return outcomes


def record_call(
    fund: Fund, ids: Sequence[int], *, call: str, by: User
) -> list[Outcome[Instruction]]:
    call = written("call", call)
    with desk_for(fund, "instruction.call", by=by, ids=ids) as desk:

        def record_one(instruction: Instruction) -> None:
            conditions.to_record_call(instruction, by)
            instruction.call = call
            desk.record(instruction, "called", call=call)

        return for_each(desk, ids, record_one)


def _warn_of_changes(desk: Desk, ids: Sequence[int]) -> None:
    in_hand = [desk.by_id[pk] for pk in ids if pk in desk.by_id]
    for instruction in note_changes(in_hand, desk.now):
        desk.touch(instruction)


def _accept_warnings(instruction: Instruction, accept: Accepted | None, by: User) -> list[str]:
    named = (accept or {}).get(instruction.pk, ())
    warnings = instruction.unaccepted
    if left := [warning for warning in warnings if warning["code"] not in named]:
        names = [name_of_warning(each["code"]) for each in left]
        raise Conflict(
            "unaccepted_findings",
            say("Accept these warnings first: %(names)s.", names=names),
            findings=[to_shown(warning) for warning in left],
        )
    for warning in warnings:
        warning["accepted_by"] = by.name
    return [warning["code"] for warning in warnings]


def _debit(desk: Desk, executed: Sequence[Instruction]) -> None:
    insert_all(
        [
            new(
                CashEntry,
                account_id=account_of(desk.fund.pk, instruction.currency)[0],
                amount=-instruction.amount,
                at=desk.now,
                reference=instruction.reference,
                instruction_id=instruction.pk,
            )
            for instruction in executed
        ]
    )


def _tell_of(desk: Desk, executed: Sequence[Instruction]) -> None:
    """A batch makes one alert, or it would bury those that need action."""
    if len(executed) <= MOST_TOLD_SINGLY:
        for instruction in executed:
            desk.tell([Side.MANAGER], instruction, "executed", say("It was executed."))
        return
    fund = desk.fund
    message = say(
        "%(fund)s: %(count)s instructions were executed.", fund=fund.code, count=len(executed)
    )
    path = f"{reverse('instructions')}?{urlencode({'fund': fund.code, 'state': State.EXECUTED})}"
    desk.work.alert(fund.manager_id, "executed", message, path, fund=fund)
