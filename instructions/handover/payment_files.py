"""Executed payments go to the bank's payment system in pain.001 files, each in exactly one."""

import secrets
from collections import defaultdict
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.timezone import localtime

from custody.cash.models import CashAccount
from custody.documents.uploads import Upload, store
from custody.parties.models import User
from custody.refusals import Conflict
from custody.work import working
from instructions.conditions import require_as_signed
from instructions.handover.models import FiledPayment, PaymentFile
from instructions.models import Instruction, State
from instructions.queries import visible_instructions
from interchange.iso20022 import Payment, write_pain001
from rulebook.messages import say

MOST_IN_A_FILE = 10_000


def visible_files(user: User) -> QuerySet[PaymentFile]:
    custodian = user.organisation_id if user.on_custodian_side else None
    return PaymentFile.objects.filter(custodian=custodian or 0).select_related("made_by")


def unfiled(user: User) -> QuerySet[Instruction]:
    return visible_instructions(user).filter(state=State.EXECUTED, filed=None)


def make_payment_file(*, by: User) -> PaymentFile:
    with working([], "payment_file.make", by=by) as work:
        by.require_operator(by.organisation_id)
        assert by.organisation
        paid = list(unfiled(by).order_by("closed_at", "pk")[:MOST_IN_A_FILE])
        if not paid:
            raise Conflict("nothing_to_file", say("Every executed payment is already in a file."))
        for instruction in paid:
            require_as_signed(instruction)
        message_id = f"ZL{localtime(work.now):%Y%m%d%H%M%S}{secrets.token_hex(4).upper()}"
        content = write_pain001(
            message_id=message_id,
            created_at=localtime(work.now),
            initiator=by.organisation.name,
            payments=_payments(paid),
        )
        upload = Upload(f"{message_id}.xml", content)
        store([upload])
        totals: defaultdict[str, Decimal] = defaultdict(Decimal)
        for instruction in paid:
            totals[instruction.currency] += instruction.content.amount
        made = PaymentFile.objects.create(
            custodian=by.organisation,
            message_id=message_id,
            file=upload.citation(),
            count=len(paid),
            totals={currency: str(total) for currency, total in totals.items()},
            made_by=by,
            made_at=work.now,
        )
        FiledPayment.objects.bulk_create(FiledPayment(instruction=each, file=made) for each in paid)
        work.record(
            "payment_file.made",
            f"payment_file:{made.pk}",
            sha256=upload.sha256,
            instructions=[i.pk for i in paid],
        )
    return made


def _payments(paid: list[Instruction]) -> list[Payment]:
    accounts = {
        (a.fund_id, a.currency): a
        for a in CashAccount.objects.filter(fund__in={i.fund_id for i in paid})
    }
    payments = []
    for instruction in paid:
        payer = accounts[instruction.fund_id, instruction.currency]
        # The day of the debit, which for an overdue instruction is after its value date.
        day = instruction.terms.day_of(instruction.closed_at or instruction.sent_at)
        payments.append(
            Payment(
                instruction.pk, instruction.content, day, payer.name, payer.bank, payer.bank_code
            )
        )
    return payments
