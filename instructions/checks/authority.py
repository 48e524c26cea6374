"""Whether the signers are the right ones, and within their limits."""

from collections.abc import Sequence

from authorizations.authority import NO_NOTICE
from instructions.checks.case import Case, Scene
from instructions.limits import Usage, sent_on_day
from interchange.evidence.passkeys import signing_passkey
from rulebook.authority import SigningRole, unauthorized
from rulebook.messages import say
from rulebook.problems import Finding


class Signers:
    """Knows what each has sent today, this batch included."""

    def __init__(self, scene: Scene, cases: Sequence[Case]) -> None:
        signers = {signer.user.pk for case in cases for signer in case.signers}
        limited = [
            user_id
            for user_id, grant in scene.authority.grants.items()
            if user_id in signers and any(limit.daily for limit in grant.rights.limits.values())
        ]
        self.scene, self.used = scene, sent_on_day(scene.fund, limited, scene.now)

    def objection(self, case: Case) -> Finding | None:
        return _objection(self.scene, case, self.used) if case.needs_signers else None

    def use(self, case: Case) -> None:
        if case.sending:
            for signer in case.signers:
                self.used[signer.user.pk, case.form.currency] += case.form.amount


def _objection(scene: Scene, case: Case, used: Usage) -> Finding | None:
    authority, payment = scene.authority, case.form.payment
    if authority.notice is None:
        return NO_NOTICE
    roles, needed = [signer.role for signer in case.signers], authority.roles_needed(payment)
    expected = needed if case.sending else needed[: len(roles)]
    if roles != expected and roles != [SigningRole.DIRECT]:
        message = say(
            "The notice in force asks for these signatures, in order: %(roles)s.",
            roles=[role.label for role in needed],
        )
        return unauthorized(message)
    for user, role in case.signers:
        if objection := authority.objection(user, role, payment, used[user.pk, payment.currency]):
            return objection
    for user, _role in case.signers:
        rights = authority.grants[user.pk].rights
        passkey = signing_passkey(case.proofs.get(user.pk))
        if objection := rights.objection_to_means(user.name, passkey):
            return objection
    return None
