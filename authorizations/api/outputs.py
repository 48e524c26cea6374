from datetime import date, datetime

from django.utils.timezone import localtime
from pydantic import BaseModel

from authorizations.models import Notice
from custody.web.api import (
    moment_out,
)


class SuspensionOut(BaseModel):
    user: str
    at: datetime


class PeriodOut(BaseModel):
    fund: str
    active_from: datetime | None
    active_to: datetime | None
    short_notice: bool
    awaits_original: bool


class GrantOut(BaseModel):
    user: str
    roles: list[str]
    kinds: list[str] | None
    limits: list[dict[str, str | None]]
    valid_from: datetime | None
    valid_to: datetime | None
    passkey: str | None


class NoticeOut(BaseModel):
    id: int
    state: str
    reference: str
    funds: list[str]
    effective_at: datetime
    expires_at: datetime | None
    steps: list[dict[str, str | None]]
    grants: list[GrantOut]
    periods: list[PeriodOut]
    original_due: date | None
    original_received_at: datetime | None

    @classmethod
    def of(cls, notice: Notice) -> "NoticeOut":
        periods = list(notice.periods.select_related("fund").order_by("fund__code"))
        return cls(
            id=notice.pk,
            state=notice.state,
            reference=notice.reference,
            funds=[period.fund.code for period in periods],
            effective_at=localtime(notice.effective_at),
            expires_at=moment_out(notice.expires_at),
            steps=notice.steps,
            grants=[
                GrantOut(
                    user=grant.user.username,
                    roles=grant.roles,
                    kinds=grant.kinds or None,
                    limits=grant.limits,
                    valid_from=moment_out(grant.valid_from),
                    valid_to=moment_out(grant.valid_to),
                    passkey=grant.passkey or None,
                )
                for grant in notice.grants.select_related("user")
            ],
            periods=[
                PeriodOut(
                    fund=period.fund.code,
                    active_from=moment_out(period.active_from),
                    active_to=moment_out(period.active_to),
                    short_notice=period.short_notice,
                    awaits_original=period.awaits_original,
                )
                for period in periods
            ],
            original_due=notice.original_due,
            original_received_at=moment_out(notice.original_received_at),
        )
