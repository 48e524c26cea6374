from django.db import models
from django.utils.functional import cached_property

from custody.database import money_field
from custody.funds.models import Fund
from rulebook.authority import Payment
from rulebook.content import FIELDS, PARTICULARS, Content
from rulebook.kinds import Kind
from rulebook.messages import Message
from rulebook.money import in_minor_units
from rulebook.reading import LENGTHS
from rulebook.terms.purposes import Fee

FORM_FIELDS = [*FIELDS, "attachments", "replaces", "digest"]


class PaymentForm(models.Model):
    """What a draft and an instruction both say. None of it changes after the first signature."""

    fund = models.ForeignKey(Fund, models.PROTECT, db_index=False, related_name="%(class)ss")
    reference = models.CharField(max_length=LENGTHS["reference"])
    kind = models.CharField(max_length=12)
    purpose = models.CharField(max_length=LENGTHS["purpose"])
    amount = money_field()
    currency = models.CharField(max_length=3)
    amount_in_words = models.CharField(max_length=64)
    value_date = models.DateField()
    arrive_by = models.TimeField(null=True)
    payer_account = models.CharField(max_length=34)
    payee_name = models.CharField(max_length=LENGTHS["payee_name"])
    payee_account = models.CharField(max_length=34)
    payee_bank = models.CharField(max_length=LENGTHS["payee_bank"])
    payee_bank_code = models.CharField(max_length=12)
    remark = models.CharField(max_length=LENGTHS["remark"], blank=True)
    security_code = models.CharField(max_length=LENGTHS["security_code"], blank=True)
    quantity = models.BigIntegerField(null=True)
    price = models.DecimalField(max_digits=12, decimal_places=4, null=True)
    fee = models.CharField(max_length=16, blank=True)
    fee_month = models.CharField(max_length=7, blank=True)
    share_class = models.CharField(max_length=8, blank=True)
    counterparty = models.CharField(max_length=LENGTHS["counterparty"], blank=True)
    trade_date = models.DateField(null=True)
    settlement_method = models.CharField(max_length=3, blank=True)
    plan = models.CharField(max_length=64, blank=True)
    attachments = models.JSONField(default=list)
    replaces = models.ForeignKey(
        "instructions.Instruction", models.PROTECT, null=True, related_name="%(class)s_corrections"
    )
    digest = models.CharField(max_length=80)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.reference

    @cached_property
    def content(self) -> Content:
        stored = {name: getattr(self, name) for name in FIELDS}
        stored |= {
            "fund": self.fund.code,
            "kind": Kind(self.kind),
            "amount": in_minor_units(self.amount, self.currency),
            "price": self.price and self.price.normalize(),
        }
        return Content(**stored)

    @property
    def payment(self) -> Payment:
        return Payment(Kind(self.kind), self.amount, self.currency)

    @property
    def particulars(self) -> list[tuple[Message, str]]:
        """The fields of particular kinds that this one states, each with its label."""
        stated = self.content.as_json() | {"fee": self.fee and str(Fee(self.fee).label)}
        return [(label, text) for name, label in PARTICULARS.items() if (text := stated[name])]

    def work_out_digest(self) -> str:
        attachments = [(each["name"], each["sha256"]) for each in self.attachments]
        return self.content.digest(attachments, self.replaces.reference if self.replaces else None)

    def says_the_same_as(self, other: "PaymentForm") -> bool:
        return (
            self.content == other.content
            and self.replaces_id == other.replaces_id
            and sorted(each["sha256"] for each in self.attachments)
            == sorted(each["sha256"] for each in other.attachments)
        )
