"""A person's passkeys. They sign instructions, and never sign anyone in."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

import webauthn
from django.conf import settings
from django.db.models import QuerySet
from webauthn.helpers import (
    base64url_to_bytes,
    bytes_to_base64url,
    decode_credential_public_key,
    decoded_public_key_to_cryptography,
    parse_authentication_credential_json,
)
from webauthn.helpers.exceptions import WebAuthnException
from webauthn.helpers.structs import (
    AuthenticatorSelectionCriteria,
    PublicKeyCredentialDescriptor,
    UserVerificationRequirement,
)

from custody.parties.models import MANAGERS, Passkey, User
from custody.refusals import Conflict, Forbidden, NotPermitted, written
from custody.work import working
from interchange.evidence.passkeys import Assertion
from rulebook.messages import say

_UNREADABLE = (
    WebAuthnException,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
_VERIFIED = UserVerificationRequirement.REQUIRED  # A PIN or a fingerprint, and not a mere touch.


class Site(NamedTuple):
    rp_id: str
    origin: str


def site() -> Site:
    """WebAuthn takes no IP address, so an installation on loopback goes by `localhost`."""
    url = urlsplit(settings.SITE_URL)
    host = "localhost" if url.hostname in ("127.0.0.1", "::1") else url.hostname or ""
    usual = url.port in (None, {"http": 80, "https": 443}.get(url.scheme))
    return Site(host, f"{url.scheme}://{host}" + ("" if usual else f":{url.port}"))


def invalid_answer() -> Forbidden:
    return Forbidden("passkey_invalid", say("The passkey's answer was not accepted. Try again."))


def passkeys_of(user: User) -> QuerySet[Passkey]:
    return user.passkeys.filter(removed_at=None).order_by("pk")


def creation_options(user: User, challenge: bytes) -> str:
    options = webauthn.generate_registration_options(
        rp_id=site().rp_id,
        rp_name="Zhiling",
        # No user id: a random one keeps a new passkey from replacing an old one on its device.
        user_name=user.username,
        user_display_name=user.name,
        challenge=challenge,
        authenticator_selection=AuthenticatorSelectionCriteria(user_verification=_VERIFIED),
        exclude_credentials=_described(list(passkeys_of(user))),
    )
    return webauthn.options_to_json(options)


def register(answer: str, challenge: bytes, *, name: str, by: User) -> Passkey:
    name = written("name", name, limit=64)
    with working([], "passkey.register", by=by, subject=by.subject) as work:
        if by.role not in MANAGERS:
            raise NotPermitted
        try:
            made = webauthn.verify_registration_response(
                credential=answer,
                expected_challenge=challenge,
                expected_rp_id=site().rp_id,
                expected_origin=site().origin,
                require_user_verification=True,
            )
            decoded_public_key_to_cryptography(
                decode_credential_public_key(made.credential_public_key)
            )
        except _UNREADABLE:
            raise invalid_answer() from None
        passkey, is_new = Passkey.objects.get_or_create(
            credential_id=bytes_to_base64url(made.credential_id),
            defaults={
                "user": by,
                "name": name,
                "public_key": made.credential_public_key.hex(),
                "created_at": work.now,
            },
        )
        if not is_new:
            raise Conflict("taken", say("This is already in use."))
        work.record("passkey.registered", passkey.subject, fingerprint=passkey.fingerprint)
    return passkey


def remove(passkey: Passkey, *, by: User) -> None:
    """What it has signed stands. A grant that pins it is of no use until a new notice."""
    with working([], "passkey.remove", by=by, subject=passkey.subject) as work:
        if passkey.user_id != by.pk:
            raise NotPermitted
        if passkeys_of(by).filter(pk=passkey.pk).update(removed_at=work.now):
            work.record("passkey.removed", passkey.subject, fingerprint=passkey.fingerprint)


def request_options(passkeys: Sequence[Passkey], challenge: bytes) -> str:
    options = webauthn.generate_authentication_options(
        rp_id=site().rp_id,
        challenge=challenge,
        allow_credentials=_described(passkeys),
        user_verification=_VERIFIED,
    )
    return webauthn.options_to_json(options)


def read_assertion(answer: str, user: User) -> Assertion:
    """A browser's answer, with the key that it claims to be of. Nothing is verified yet."""
    try:
        credential = parse_authentication_credential_json(answer)
        passkey = user.passkeys.get(credential_id=bytes_to_base64url(credential.raw_id))
    except (*_UNREADABLE, Passkey.DoesNotExist):
        raise invalid_answer() from None
    return Assertion(
        public_key=passkey.public_key,
        rp_id=site().rp_id,
        origin=site().origin,
        credential_id=passkey.credential_id,
        client_data=bytes_to_base64url(credential.response.client_data_json),
        authenticator_data=bytes_to_base64url(credential.response.authenticator_data),
        signature=bytes_to_base64url(credential.response.signature),
    )


def _described(passkeys: Sequence[Passkey]) -> list[PublicKeyCredentialDescriptor]:
    return [PublicKeyCredentialDescriptor(base64url_to_bytes(p.credential_id)) for p in passkeys]
