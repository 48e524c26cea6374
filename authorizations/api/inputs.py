from decimal import Decimal

from pydantic import Field

from authorizations.proposal import Proposal, ProposedGrant
from authorizations.scope import nameable_user, visible_fund
from custody.parties.models import User
from custody.refusals import malformed, reading
from custody.web.api import (
    FileIn,
    Input,
    ReasonIn,
    moment_in,
    required_moment_in,
)
from rulebook.authority import Limit, Rights, SigningRole, Step
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.money import DEFAULT_CURRENCY, parse_amount, parse_currency


class StepIn(Input):
    role: SigningRole
    above: str | None = None
    currency: str = DEFAULT_CURRENCY

    def read(self) -> Step:
        with reading("steps"):
            currency = parse_currency(self.currency)
            return Step(self.role, _amount(self.above, currency), currency)


class LimitIn(Input):
    currency: str = DEFAULT_CURRENCY
    single: str | None = None
    daily: str | None = None

    def read(self) -> tuple[str, Limit]:
        with reading("grants"):
            currency = parse_currency(self.currency)
            return currency, Limit(_amount(self.single, currency), _amount(self.daily, currency))


class GrantIn(Input):
    user: str
    roles: list[SigningRole]
    kinds: list[Kind] | None = Field(None, min_length=1, description="Leave out for every kind.")
    limits: list[LimitIn] | None = Field(None, description="Leave out for no limit.")
    valid_from: str | None = None
    valid_to: str | None = None
    seal: FileIn | None = None
    signature: FileIn | None = None
    passkey: str | None = Field(
        None, min_length=1, description="The fingerprint of the only passkey that may sign."
    )

    def read(self) -> ProposedGrant:
        limits = dict(limit.read() for limit in self.limits or ())
        if len(limits) < len(self.limits or ()):
            raise malformed("grants", "invalid_grant", say("Give each currency one limit."))
        rights = Rights(
            frozenset(self.roles),
            frozenset(self.kinds or ()),
            limits,
            moment_in("grants", self.valid_from),
            moment_in("grants", self.valid_to),
            (self.passkey or "").lower(),
        )
        return ProposedGrant(
            nameable_user(self.user),
            rights,
            self.seal.decoded("grants") if self.seal else None,
            self.signature.decoded("grants") if self.signature else None,
        )


class NoticeIn(Input):
    funds: list[str] = Field(max_length=5000)
    reference: str
    effective_at: str
    expires_at: str | None = None
    steps: list[StepIn]
    grants: list[GrantIn]
    delegate: str = ""
    scan: FileIn | None = None
    power_of_attorney: FileIn | None = None

    def read(self, by: User) -> Proposal:
        power = self.power_of_attorney
        return Proposal(
            funds=[visible_fund(by, code) for code in dict.fromkeys(self.funds)],
            reference=self.reference,
            effective_at=required_moment_in("effective_at", self.effective_at),
            expires_at=moment_in("expires_at", self.expires_at),
            steps=[step.read() for step in self.steps],
            grants=[grant.read() for grant in self.grants],
            delegate=self.delegate,
            scan=self.scan.decoded("scan") if self.scan else None,
            power_of_attorney=power.decoded("power_of_attorney") if power else None,
        )


class SuspensionIn(ReasonIn):
    user: str


def _amount(text: str | None, currency: str) -> Decimal | None:
    return None if text is None else parse_amount(text, currency)
