"""An uploaded agreement is read and kept. It changes nothing until its terms are confirmed."""

from dataclasses import asdict

from custody.documents.uploads import Upload, store
from custody.funds.models import Agreement, Fund
from custody.parties.models import User
from custody.refusals import reading
from custody.work import working
from interchange.agreement_text import extract_text
from rulebook.agreement import read_agreement


def upload_agreement(fund: Fund, upload: Upload, *, by: User) -> Agreement:
    file = upload.citation()
    with reading("file"):  # Before the lock, since a long PDF takes seconds.
        proposal = read_agreement(extract_text(upload.content))
    with working([fund], "agreement.upload", by=by, subject=fund.subject) as work:
        fund.require_operator(by)
        agreement, new = Agreement.objects.get_or_create(
            fund=fund,
            file=file,
            stored_reading=asdict(proposal),
            defaults={"uploaded_by": by, "uploaded_at": work.now},
        )
        if new:
            store([upload])
            work.record(
                "agreement.uploaded", agreement.subject, name=file["name"], sha256=file["sha256"]
            )
    return agreement
