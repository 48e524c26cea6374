"""The evidence bundle of one instruction. docs/evidence.md describes its files."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from django.conf import settings
from django.utils import translation

from authorizations.models import Grant, Notice
from authorizations.proposal import grant_as_json, grant_digest, notice_as_json
from custody import clock
from custody.documents.uploads import Citation, fetch
from custody.journal.models import Entry
from custody.parties.models import User
from custody.refusals import NotPermitted
from instructions.checks.designated import DESIGNATED_KINDS
from instructions.evidence.account import account_of
from instructions.evidence.audit.authority import check_notice
from instructions.evidence.audit.funds import check_set_up
from instructions.evidence.audit.purposes import check_reviewed, designating
from instructions.evidence.audit.reading import histories, record, snapshot
from instructions.evidence.dossier import Dossier
from instructions.evidence.keys import open_vault, refusing_to_sign
from instructions.evidence.proofs import prove
from instructions.models import Instruction, Signature
from interchange.evidence.bundle import pack, sha256
from interchange.evidence.faults import require
from interchange.evidence.statements import Json, to_json
from interchange.evidence.verifying import verify
from rulebook.digests import utc_text

_OF_A_NOTICE = ("notice.sent", "notice.confirmed", "notice.original_received")


def may_have_bundle(user: User, instruction: Instruction) -> bool:
    """It shows grants, which are confidential. An outside adviser's representative may not."""
    fund = instruction.fund
    if user.on_custodian_side:
        return user.organisation_id == fund.custodian_id
    return user.represents(fund.manager_id)


def bundle_of(instruction: Instruction, *, by: User) -> bytes:
    if not may_have_bundle(by, instruction):
        raise NotPermitted
    with refusing_to_sign():
        vault = open_vault()
        key = vault.signing_key()
        with snapshot(), record(instruction.subject):
            dossier = Dossier.read(instruction)
            files, relied_on = _gather(dossier.instruction)
        head, trusted = dossier.seal(), vault.trusted()
        stretches = prove(dossier.chain, [*relied_on, *dossier.entries], trusted)
        facts = dossier.identity | {
            "state": dossier.instruction.state,
            "head": head._asdict(),
            "keys": sorted(trusted),
            "signed_at": utc_text(clock.now()),
        }
        packed = pack(key, facts, files | {"journal.json": to_json(stretches)})
        verify(packed)  # Better refused today than found wanting in a dispute.
    return packed


def _gather(instruction: Instruction) -> tuple[dict[str, bytes], list[Entry]]:
    """Its files but the journal, and the entries that vouch for its terms, notices and payee."""
    fund = instruction.fund
    entries = [
        entry
        for entry in check_set_up(fund).all("terms.in_force")
        if entry.details["version"] == instruction.terms_version_id
    ]
    signatures = list(instruction.signatures.select_related("signer", "grant__notice"))
    grants = [signature.grant for signature in signatures if signature.grant]
    notices = list(dict.fromkeys(grant.notice for grant in grants))
    told = histories(fund, (notice.subject for notice in notices))
    for notice in notices:
        check_notice(notice, told[notice.subject])
        entries += told[notice.subject].all(*_OF_A_NOTICE)
    if instruction.kind in DESIGNATED_KINDS and (designated := designating(instruction)):
        history = histories(fund, [designated.subject])[designated.subject]
        check_reviewed(designated, history)
        entries += history.all("listversion.proposed", "listversion.confirmed")

    attached = [
        {**each, "file": f"attachments/{place}{_suffix(each)}"}
        for place, each in enumerate(instruction.attachments, 1)
    ]
    described = {
        "id": instruction.pk,
        "content": instruction.content.as_json(),
        "attachments": attached,
        "replaces": instruction.replaces.reference if instruction.replaces else None,
        "digest": instruction.digest,
        "state": instruction.state,
    }
    files = {
        "instruction.json": to_json(described),
        "signatures.json": to_json(list(map(_signature, signatures))),
        "authority.json": to_json([_notice(notice, grants) for notice in notices]),
        "terms.toml": instruction.terms_version.source.encode(),
    }
    for each, citation in zip(attached, instruction.attachments, strict=True):
        files[each["file"]] = _content(citation)
    for specimen in filter(None, (each for grant in grants for each in grant.specimens)):
        files[f"specimens/{specimen['sha256']}{_suffix(specimen)}"] = _content(specimen)
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            files[f"account.{language}.txt"] = account_of(instruction, signatures).encode()
    return files, entries


def _signature(signature: Signature) -> Json:
    return {
        "step": signature.step,
        "role": signature.role,
        "signer": signature.signer_id,
        "username": signature.signer.username,
        "name": signature.signer.name,
        "at": utc_text(signature.at),
        "digest": signature.digest,
        "grant": grant_digest(signature.grant) if signature.grant else None,
        "passkey": signature.proof,
    }


def _notice(notice: Notice, used: Sequence[Grant]) -> Json:
    """Without its scan, which would show everyone's grants."""
    return {
        "id": notice.pk,
        "notice": notice_as_json(notice, list(notice.grants.all()), list(notice.funds.all())),
        "grants": [grant_as_json(grant) for grant in used if grant.notice_id == notice.pk],
    }


def _content(citation: Citation) -> bytes:
    content = fetch(citation).content
    require(sha256(content) == citation["sha256"], f"{citation['name']} has been changed")
    return content


def _suffix(citation: Citation) -> str:
    """All that a path takes from an uploader's name, so that it is safe to unpack anywhere."""
    suffix = PurePosixPath(citation["name"]).suffix.lower()
    return suffix if re.fullmatch(r"\.[a-z0-9]{1,8}", suffix) else ""
