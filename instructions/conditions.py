"""What must hold for each action on an instruction. Pages offer only what passes these."""

from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime

from authorizations.authority import Authority
from custody.parties.models import User
from custody.refusals import Conflict, Forbidden, Refusal
from instructions.checks.lapsed import lapsed
from instructions.models import OPEN, Channel, Ground, Instruction, State
from rulebook.authority import SigningRole
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.problems import Level

# Matters of the operator's judgement. Every other ground must be borne out by the record.
_JUDGED = {Ground.INCOMPLETE, Ground.UNLAWFUL}
_JUDGED_ON_PAPER = {Ground.SEAL_MISMATCH, Ground.NOT_AUTHORIZED}


def to_verify(instruction: Instruction, user: User) -> None:
    _to_work_on(instruction, user, [State.RECEIVED])
    _require_second_person(user, instruction.keyed_by_id)
    _require_unhindered(instruction)


def require_call_back(instruction: Instruction, call: str) -> None:
    if instruction.channel == Channel.PAPER and not call:
        message = say("It is on paper: open it, compare the specimens, and call back.")
        raise Conflict("call_required", message)


def to_execute(instruction: Instruction, user: User, now: datetime) -> None:
    _to_work_on(instruction, user, [State.VERIFIED])
    _require_second_person(user, instruction.keyed_by_id, instruction.verified_by_id)
    _require_unhindered(instruction)
    if instruction.pay_on > instruction.terms.day_of(now):
        raise Conflict("not_due", say("It is not due until %(day)s.", day=instruction.pay_on))
    if instruction.is_short:
        raise Conflict("insufficient_funds", say("The fund does not have enough cash for it."))


def require_as_signed(instruction: Instruction) -> None:
    """The last look before money moves, in case the database's own guards were switched off."""
    if instruction.work_out_digest() != instruction.digest:
        message = say(
            "%(reference)s is not what was signed. Run `zhiling audit verify`.",
            reference=instruction.reference,
        )
        raise Conflict("digest_mismatch", message)


def to_reject(instruction: Instruction, user: User) -> None:
    _to_work_on(instruction, user)


def to_record_call(instruction: Instruction, user: User) -> None:
    _to_work_on(instruction, user)


def to_hold(instruction: Instruction, user: User) -> None:
    _to_work_on(instruction, user)
    if instruction.hold_id:
        raise Conflict("on_hold", say("It is on hold."))


def to_release(instruction: Instruction, user: User) -> None:
    _to_work_on(instruction, user)
    if not instruction.hold_id:
        raise Conflict("not_on_hold", say("It is not on hold."))


def to_request_revocation(instruction: Instruction, user: User, authority: Authority) -> None:
    """Whoever can send this kind can ask. Limits do not matter, since no money moves."""
    last_step = authority.roles_needed(instruction.payment)[-1:]
    senders = (SigningRole.APPROVER, SigningRole.DIRECT, *last_step)
    kind = Kind(instruction.kind)
    if not (authority.holds(user, *senders) and authority.grants[user.pk].rights.covers(kind)):
        raise Forbidden("not_authorized", say("Only an authorized sender can ask to revoke."))
    if instruction.channel == Channel.CLEARING:
        raise Forbidden("not_permitted", say("A clearing notice is not the manager's to revoke."))
    if instruction.state == State.EXECUTED:
        raise Conflict("already_executed", say("Too late to revoke: it has been executed."))
    _require_state(instruction, OPEN)
    if instruction.revocation_id:
        raise Conflict("revocation_pending", say("A request to revoke it awaits an answer."))


def to_answer_revocation(instruction: Instruction, user: User) -> None:
    _to_work_on(instruction, user)
    if not instruction.revocation_id:
        raise Conflict("no_revocation", say("Nobody has asked to revoke it."))


def true_grounds(instruction: Instruction, now: datetime) -> list[Ground]:
    """The custodian may not refuse a valid instruction, so it cannot cite what is not so."""
    warnings = {each["code"] for each in instruction.findings if each["level"] == Level.WARN}
    true = _JUDGED | (warnings - lapsed(instruction, warnings, now))
    if instruction.channel == Channel.PAPER:
        true |= _JUDGED_ON_PAPER
    if instruction.is_short:
        true.add(Ground.INSUFFICIENT_FUNDS)
    return [ground for ground in Ground if ground in true]


def passes(condition: Callable[..., None], *arguments: object) -> bool:
    with suppress(Refusal):
        condition(*arguments)
        return True
    return False


def _to_work_on(instruction: Instruction, user: User, states: Collection[State] = OPEN) -> None:
    instruction.fund.require_operator(user)
    _require_state(instruction, states)


def _require_state(instruction: Instruction, states: Collection[State]) -> None:
    if instruction.state not in states:
        state = State(instruction.state)
        message = say("That cannot be done in its present state (%(state)s).", state=state.label)
        raise Conflict("wrong_state", message, state=state.value)


def _require_second_person(user: User, *earlier: int | None) -> None:
    if user.pk in earlier:
        message = say("You keyed it in or verified it, so someone else must do this.")
        raise Forbidden("same_person", message)


def _require_unhindered(instruction: Instruction) -> None:
    if instruction.revocation_id:
        raise Conflict("revocation_pending", say("A request to revoke it awaits an answer."))
    if instruction.hold_id:
        raise Conflict("on_hold", say("It is on hold."))
