"""A notice as its author wrote it, and the checks that it must pass to be stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from authorizations.models import Grant, Notice
from custody.accounts.passkeys import passkeys_of
from custody.documents.serving import picture_type
from custody.documents.uploads import Citation, Upload, cite
from custody.funds.models import Fund
from custody.parties.models import Role, User
from custody.refusals import malformed, written
from rulebook.authority import Rights, SigningRole, Step, can_be_completed_from
from rulebook.digests import digest, utc_text
from rulebook.kinds import CUSTODIAN_KINDS
from rulebook.messages import say

DIGEST_FORMAT = 1
MOST_STEPS = 8
MOST_GRANTS = 200


@dataclass(frozen=True)
class ProposedGrant:
    user: User
    rights: Rights
    seal: Upload | None = None
    signature: Upload | None = None


@dataclass(frozen=True, kw_only=True)
class Proposal:
    funds: Sequence[Fund]
    reference: str
    effective_at: datetime
    steps: Sequence[Step]
    grants: Sequence[ProposedGrant] = field(default_factory=list)
    expires_at: datetime | None = None
    delegate: str = ""
    scan: Upload | None = None
    power_of_attorney: Upload | None = None

    @property
    def uploads(self) -> list[Upload]:
        specimens = [each for grant in self.grants for each in (grant.seal, grant.signature)]
        return [upload for upload in (self.scan, self.power_of_attorney, *specimens) if upload]


def draw_up(proposal: Proposal) -> tuple[Notice, list[Grant]]:
    """The unsaved rows of a sound proposal. Raises `Malformed` for any other."""
    _check_frame(proposal)
    _check_steps(proposal.steps)
    _check_grants(proposal.grants)
    rights = [grant.rights for grant in proposal.grants]
    if not can_be_completed_from(proposal.effective_at, proposal.steps, rights):
        message = say("Nobody could complete these steps: each needs a different person.")
        raise malformed("steps", "steps_cannot_be_completed", message)

    notice = Notice(
        manager_id=proposal.funds[0].manager_id,
        custodian_id=proposal.funds[0].custodian_id,
        reference=written("reference", proposal.reference, limit=64),
        effective_at=proposal.effective_at,
        expires_at=proposal.expires_at,
        steps=[
            {"role": step.role, "above": _text(step.above), "currency": step.currency}
            for step in proposal.steps
        ],
        delegate=written("delegate", proposal.delegate, limit=64, required=False),
        scan=_cite("scan", proposal.scan),
        power_of_attorney=_cite("power_of_attorney", proposal.power_of_attorney),
    )
    grants = [_grant(notice, proposed) for proposed in proposal.grants]
    notice.digest = digest_of(notice, grants, proposal.funds)
    return notice, grants


def digest_of(notice: Notice, grants: Sequence[Grant], funds: Sequence[Fund]) -> str:
    return digest(DIGEST_FORMAT, notice_as_json(notice, grants, funds))


def notice_as_json(
    notice: Notice, grants: Sequence[Grant], funds: Sequence[Fund]
) -> dict[str, object]:
    """Grants enter as digests, so that one can be proved without showing the others."""
    return {
        "funds": sorted(fund.code for fund in funds),
        "reference": notice.reference,
        "effective_at": _instant(notice.effective_at),
        "expires_at": _instant(notice.expires_at),
        "steps": notice.steps,
        "delegate": notice.delegate,
        "scan": notice.scan,
        "power_of_attorney": notice.power_of_attorney,
        "grants": sorted(map(grant_digest, grants)),
    }


def grant_digest(grant: Grant) -> str:
    return digest(DIGEST_FORMAT, grant_as_json(grant))


def grant_as_json(grant: Grant) -> dict[str, object]:
    return {
        # Limits are round numbers, so a digest with no salt would give them away to a few guesses.
        "salt": digest(DIGEST_FORMAT, [grant.notice.salt.hex, grant.user_id]),
        "user": grant.user_id,
        "roles": grant.roles,
        "kinds": grant.kinds,
        "limits": grant.limits,
        "valid_from": _instant(grant.valid_from),
        "valid_to": _instant(grant.valid_to),
        "seal": grant.seal,
        "signature": grant.signature,
        "passkey": grant.passkey,
    }


def _check_frame(proposal: Proposal) -> None:
    if len({(fund.manager_id, fund.custodian_id) for fund in proposal.funds}) != 1:
        message = say("Choose one or more funds that have the same manager and custodian.")
        raise malformed("funds", "invalid_funds", message)
    if proposal.expires_at and proposal.expires_at <= proposal.effective_at:
        raise malformed("expires_at", "invalid_period", say("The end must be after the start."))
    if proposal.delegate.strip() and not proposal.power_of_attorney:
        message = say("A delegate signs only with a power of attorney. Attach it.")
        raise malformed("power_of_attorney", "required", message)


def _check_steps(steps: Sequence[Step]) -> None:
    if len(steps) > MOST_STEPS:
        message = say("Use at most %(most)s steps.", most=MOST_STEPS)
        raise malformed("steps", "invalid_steps", message)
    if any(step.role == SigningRole.DIRECT for step in steps):
        raise malformed("steps", "invalid_steps", say("A direct sender is not a signing step."))
    if sum(step.above is None for step in steps) < 2:
        message = say("At least two steps must apply to every amount.")
        raise malformed("steps", "invalid_steps", message)


def _check_grants(grants: Sequence[ProposedGrant]) -> None:
    if len(grants) > MOST_GRANTS:
        message = say("Name at most %(most)s people and systems.", most=MOST_GRANTS)
        raise malformed("grants", "invalid_grant", message)
    named = set()
    for grant in grants:
        user, rights = grant.user, grant.rights
        if user.pk in named:
            message = say("%(name)s is named twice.", name=user.name)
        elif not user.on_manager_side or not user.is_active:
            message = say("%(name)s is not an active user of a manager.", name=user.name)
        elif not rights.roles:
            message = say("Give %(name)s at least one role.", name=user.name)
        elif SigningRole.DIRECT in rights.roles and user.role != Role.SYSTEM:
            message = say(
                "Only a system can send directly, and %(name)s is a person.", name=user.name
            )
        elif rights.kinds & CUSTODIAN_KINDS:
            message = say(
                "%(name)s is given a kind that only the custodian enters.", name=user.name
            )
        elif rights.valid_from and rights.valid_to and rights.valid_to <= rights.valid_from:
            message = say("The validity of %(name)s ends before it starts.", name=user.name)
        elif any(s and not picture_type(s.content) for s in (grant.seal, grant.signature)):
            message = say("The specimens of %(name)s must be PNG or JPEG pictures.", name=user.name)
        elif rights.passkey and rights.passkey not in (p.fingerprint for p in passkeys_of(user)):
            message = say("%(name)s has no passkey with this fingerprint.", name=user.name)
        else:
            named.add(user.pk)
            continue
        raise malformed("grants", "invalid_grant", message)


def _grant(notice: Notice, proposed: ProposedGrant) -> Grant:
    rights = proposed.rights
    return Grant(
        notice=notice,
        user=proposed.user,
        roles=[role.value for role in SigningRole if role in rights.roles],
        kinds=sorted(rights.kinds),
        limits=[
            {"currency": currency, "single": _text(limit.single), "daily": _text(limit.daily)}
            for currency, limit in sorted(rights.limits.items())
        ],
        valid_from=rights.valid_from,
        valid_to=rights.valid_to,
        passkey=rights.passkey,
        seal=_cite("grants", proposed.seal),
        signature=_cite("grants", proposed.signature),
    )


def _cite(name: str, upload: Upload | None) -> Citation | None:
    return cite(name, [upload])[0] if upload else None


def _text(amount: Decimal | None) -> str | None:
    return None if amount is None else str(amount)


def _instant(moment: datetime | None) -> str | None:
    return None if moment is None else utc_text(moment)
