"""The sections of a terms file that say what a payment may be for."""

from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from rulebook.messages import Message, say
from rulebook.terms.parts import DayAndTime, PaidBy, Section, Setting, Sourced, WorkingDays

Percent = Annotated[Decimal, Field(gt=0, le=100, decimal_places=6)]
ShareClass = Annotated[str, Field(pattern=r"^[A-Z0-9]{1,8}$")]


class Fee(StrEnum):
    MANAGEMENT = "management"
    CONTINGENT = "contingent"
    EXCESS = "excess"
    CUSTODY = "custody"
    SALES_SERVICE = "sales_service"

    @property
    def label(self) -> Message:
        return _FEE_LABELS[self]


_FEE_LABELS = {
    Fee.MANAGEMENT: say("Management fee"),
    Fee.CONTINGENT: say("Contingent management fee"),
    Fee.EXCESS: say("Excess management fee"),
    Fee.CUSTODY: say("Custody fee"),
    Fee.SALES_SERVICE: say("Sales service fee"),
}


def fee_label(fee: str, share_class: str | None) -> Message:
    name = Fee(fee).label
    return say("%(fee)s, class %(name)s", fee=name, name=share_class) if share_class else name


class Rate(Sourced):
    fee: Fee
    percent: Percent  # A year.
    share_class: ShareClass | None = None
    # "ceiling" where the registrar decides how much is paid out, "by_lot" where each lot does.
    check: Literal["exact", "ceiling", "by_lot"] = "exact"
    accrued: StrictBool = True

    @property
    def label(self) -> Message:
        return fee_label(self.fee, self.share_class)


class AccountNotice(Sourced):
    working_days: WorkingDays
    fees: tuple[Fee, ...]


class Fees(Section):
    rates: tuple[Rate, ...] = ()
    paid_within: Setting[Annotated[StrictInt, Field(ge=1, le=20)]] | None = None
    paid_on: Setting[Literal["instruction", "automatic", "agreed_figure"]] = Field(
        default={"value": "instruction"}, validate_default=True
    )
    account_change_notice: AccountNotice | None = None
    share_classes: tuple[ShareClass, ...] = ()

    @property
    def classes(self) -> set[str]:
        """Those that make up the whole fund. Where some bear a fee, there is a class A too."""
        rated = {rate.share_class for rate in self.rates if rate.share_class}
        return set(self.share_classes) or (rated | {"A"} if rated else set())

    @model_validator(mode="after")
    def _each_rate_once(self) -> Self:
        if len({(rate.fee, rate.share_class) for rate in self.rates}) < len(self.rates):
            raise ValueError(say("a fee has two rates for the same share class"))
        return self


class Lags(Sourced):
    """Working days from the application to its settlement."""

    subscription: WorkingDays
    switch_in: WorkingDays
    redemption: WorkingDays
    switch_out: WorkingDays


class Netting(Section):
    lags: Lags | None = None
    receipt_by: PaidBy | None = None
    figures_by: DayAndTime | None = None  # On the working day after the application.


class NotBelowPar(Sourced):
    currency: str | None = None  # Only units in this currency, if one is given.
    par: Annotated[Decimal, Field(gt=0, decimal_places=4)] = Decimal(1)


class Dividends(Section):
    not_below_par: NotBelowPar | None = None
    most_a_year: Setting[Annotated[StrictInt, Field(ge=1, le=366)]] | None = None
    least_percent: Setting[Percent] | None = None
    paid_within: Setting[WorkingDays] | None = None


class Lists(Section):
    """The lists are checked under any terms. The first three keys only give the clause."""

    counterparties: Sourced = Sourced()
    deposit_banks: Sourced = Sourced()
    related_parties: Sourced = Sourced()
    confirm_within: Setting[WorkingDays] = Field(
        default={"value": 2, "assumed": True}, validate_default=True
    )
    counterparty_notice_days: Setting[WorkingDays] | None = None
    deposit_banks_yearly: Sourced | None = None
    deposit_in_funds_name: Sourced | None = None


class Corrections(Section):
    reply: Sourced = Sourced(assumed=True)  # Due before the next working day begins.
