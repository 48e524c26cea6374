"""Whether a fee is what accrued, and is paid once."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from custody.funds.models import Fund
from instructions.checks.case import Case, Findings, Scene
from instructions.checks.differences import differs, not_checked, require_yuan
from instructions.models import PaymentForm
from instructions.purposes.figures import net_assets_for, net_assets_given_by
from instructions.purposes.standing import same_class, standing
from rulebook.fees import accrue, pay_by
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.months import parse_month
from rulebook.problems import Finding, Invalid, Level
from rulebook.terms.purposes import Fee


class FeeMonths:
    """Knows which fees are paid for which months, this batch included."""

    def __init__(self, scene: Scene, cases: Sequence[Case]) -> None:
        self.rates = scene.fund.terms.fees.rates
        self.paid: list[PaymentForm] = []
        if months := {case.form.fee_month for case in cases if _names_its_fee(case)}:
            self.paid += standing(Kind.FEE).filter(fund=scene.fund, fee_month__in=months)

    def objection(self, case: Case) -> Finding | None:
        form = case.form
        for other in self.paid if _names_its_fee(case) else ():
            same_month = (other.fee, other.fee_month) == (form.fee, form.fee_month)
            if same_month and same_class(self._class_of(other), self._class_of(form)):
                message = say(
                    "%(other)s already pays this fee for %(month)s.",
                    other=other.reference,
                    month=other.fee_month,
                )
                return Finding("fee_already_paid", Level.BLOCK, message)
        return None

    def use(self, case: Case) -> None:
        if _names_its_fee(case):
            self.paid.append(case.form)

    def _class_of(self, form: PaymentForm) -> str:
        """A class with no rate of its own cannot make one fee look like two."""
        rated = {rate.share_class for rate in self.rates if rate.fee == form.fee}
        any_class = form.fee == Fee.SALES_SERVICE and not rated  # The terms do not list them.
        return form.share_class if any_class or form.share_class in rated else ""


def month_was_not_paid_unnamed(scene: Scene, cases: Sequence[Case]) -> Findings:
    for case in filter(_names_its_fee, cases):
        since = parse_month(case.form.fee_month).last
        alike = standing(Kind.FEE).filter(
            fund=scene.fund, payee_account=case.form.payee_account, value_date__gt=since
        )
        if other := (alike.filter(fee="") | alike.filter(fee_month="")).first():
            message = say(
                "%(other)s went to this account without naming its fee or month.",
                other=other.reference,
            )
            yield case, Finding("fee_not_checked", Level.WARN, message)


def fee_is_what_accrued(scene: Scene, cases: Sequence[Case]) -> Findings:
    for case in cases:
        if case.form.kind == Kind.FEE:
            for finding in fee_findings(scene.fund, case.form):
                yield case, finding


def unsigned_fee_names_its_source(scene: Scene, cases: Sequence[Case]) -> Findings:
    """It is worked out from the same figures that check it, and nobody has signed for those."""
    for case in cases:
        if case.form.kind != Kind.FEE or case.needs_signers:
            continue
        if names := net_assets_given_by(scene.fund, parse_month(case.form.fee_month)):
            message = say(
                "It rests on net assets given by %(names)s. Compare them with your own books.",
                names=names,
            )
            yield case, Finding("unsigned_figures", Level.WARN, message)


def fee_findings(fund: Fund, form: PaymentForm) -> list[Finding]:
    try:
        return list(_compared(fund, form))
    except Invalid as missing:
        return [not_checked("fee_not_checked", missing.message)]


def _names_its_fee(case: Case) -> bool:
    return case.form.kind == Kind.FEE and bool(case.form.fee and case.form.fee_month)


def _compared(fund: Fund, form: PaymentForm) -> Iterator[Finding]:
    if not (form.fee and form.fee_month):
        raise Invalid("required", say("It does not name its fee and its month."))
    terms, month = fund.terms, parse_month(form.fee_month)
    rates = [
        r for r in terms.fees.rates if r.fee == form.fee and form.share_class in ("", r.share_class)
    ]
    if not rates:
        raise Invalid("missing_terms", say("The terms state no rate for this fee."))
    require_yuan(form.currency)
    net_assets = net_assets_for(fund, month)
    accrued = sum(
        (accrue(terms, r, month, net_assets, fund.calendar).amount for r in rates), Decimal(0)
    )

    rate, window = rates[0], terms.fees.paid_within
    if form.amount > accrued or (form.amount < accrued and rate.check == "exact"):
        yield differs("fee_mismatch", form.amount, accrued, rate.clause)
    if rate.check == "by_lot":
        message = say("It is settled lot by lot, and the lots were not recomputed.")
        yield Finding("lots_not_recomputed", Level.WARN, message, rate.clause)
    last = pay_by(terms, fund.calendar, month)
    if window and last and not month.last < form.value_date <= last:
        level = Level.INFO if form.value_date > last else Level.WARN
        message = say(
            "This month's fee is payable between %(first)s and %(last)s.",
            first=month.next.first,
            last=last,
        )
        yield Finding("outside_fee_window", level, message, window.clause)
