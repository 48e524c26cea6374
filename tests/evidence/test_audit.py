"""Each change is made in the database itself, with the triggers off."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from authorizations.models import Suspension
from authorizations.proposal import digest_of
from authorizations.suspending import suspend_person
from custody.documents.models import Document
from custody.documents.uploads import Upload
from custody.journal.models import Entry
from instructions.evidence.audit.installation import verify_installation
from instructions.evidence.chains import Chain
from instructions.evidence.checkpoints import sign_all, sign_chain
from instructions.evidence.keys import rotate_key
from instructions.evidence.models import Checkpoint
from instructions.models import Instruction, Signature
from instructions.operations import drafting, pausing
from interchange.evidence.vault import Vault
from tests.evidence.support import change, checked, delete, fault_in, recompute_chain
from tests.story import PNG, TUESDAY, fields, moment, refused, rights

pytestmark = pytest.mark.usefixtures("vault")


@pytest.fixture
def paid(story):
    instruction = story.pay(story.signed(uploads=[Upload("发票.png", PNG)]))
    sign_all()
    return story.now(instruction)


def fault():
    return fault_in(verify_installation)


def test_an_eventful_day_is_intact(story):
    story.pay(story.signed())
    story.reject(story.send())
    story.send(amount="90000000.00")  # Rejected on receipt.
    story.do(pausing.hold, story.send(), "operator", reason="核对")
    story.do(pausing.request_revocation, story.send(), "gateway", reason="有误")
    story.do(drafting.stop_drafts, story.draft(), "maker", reason="", send_back=False)
    across_notices = story.draft()
    story.authorize({"checker": rights("checker", single="5000")})
    story.sign(across_notices, "checker", "approver")
    story.send_notice(effective=f"{TUESDAY} 09:00")
    with refused("same_person"):
        story.sign(story.draft(), "maker")
    story.leave("10", "xinyue")
    story.send("xinyue")
    suspend_person(story.user("checker"), reason="离职", by=story.user("director"))
    sign_all()
    rotate_key()
    story.at("15:45")
    story.credit("5000", "xinyue")
    story.sweep_at("17:01")

    tally = checked()
    assert tally.counts["instructions"] == Instruction.objects.count() == 8
    assert tally.counts["journal entries"] == Entry.objects.count()
    assert tally.unsigned == 0


@pytest.mark.parametrize(
    "values", [{"payee_account": "6222000000000000666"}, {"amount": Decimal("9680.32")}]
)
def test_a_changed_payee_or_amount(paid, values):
    change(paid, **values)
    assert f"instruction {paid.reference} ({paid.subject}): its content" in fault()

    changed = Instruction.objects.get(pk=paid.pk)
    change(changed, digest=changed.work_out_digest())
    assert f"instruction {paid.reference} ({paid.subject}): its content" in fault()


def test_a_raised_limit(story, paid):
    grant = paid.signatures.get(role="approver").grant
    change(grant, limits=[{"currency": "CNY", "single": "99000000.00", "daily": None}])
    notice = grant.notice
    change(notice, digest=digest_of(notice, list(notice.grants.all()), list(notice.funds.all())))
    assert f"notice {notice.reference} ({notice.subject}): its content" in fault()


def test_a_deleted_entry(story, paid):
    entry = story.journal(paid)[1]
    delete(Entry.objects.filter(pk=entry.pk))
    assert fault() == f"the journal of fund 900001: entry {entry.number} is missing"


def test_a_changed_entry(story, paid):
    entry = story.journal(paid)[0]
    change(entry, at=moment("09:00"))
    assert f"entry {entry.number} (instruction.received, {paid.subject}) has been" in fault()


def test_a_chain_cut_short_even_with_its_checkpoints(story, paid):
    last = story.journal(paid)[-1]
    named = f"fund 900001: it is cut short of its signed checkpoint at entry {last.number}"
    delete(Entry.objects.filter(pk=last.pk))
    assert named in fault()
    delete(Checkpoint.objects.filter(fund=paid.fund))
    assert named in fault()


def test_a_chain_recomputed_without_the_key(story, paid, settings, tmp_path, vault):
    change(story.journal(paid)[0], at=moment("09:00"))
    recompute_chain(paid.fund)
    assert "the journal of fund 900001: it was rewritten" in fault()
    delete(Checkpoint.objects.filter(fund=paid.fund))
    assert "the journal of fund 900001: it was rewritten" in fault()

    settings.EVIDENCE_DIR = tmp_path / "forger"
    Vault(settings.EVIDENCE_DIR).add_key(moment("09:30"))
    sign_chain(Chain(paid.fund))
    settings.EVIDENCE_DIR = vault.path
    assert "it is signed by an unknown key" in fault()


def test_the_workers_sign_no_rewritten_chain_and_say_so(story, paid):
    change(story.journal(paid)[0], at=moment("09:00"))
    recompute_chain(paid.fund)
    story.send()
    elsewhere = story.send("anhong")
    signed = Chain(paid.fund).checkpoints.count()
    sign_all()
    sign_all()
    assert Chain(paid.fund).checkpoints.count() == signed
    assert Chain(elsewhere.fund).checkpoints.last().number == story.journal(elsewhere)[-1].number
    assert len(story.alerts("auditor", "journal_broken")) == 1


def test_a_changed_history(paid):
    for name, value, named in (
        ("state", "verified", "its state is verified, but the journal says executed"),
        ("channel", "clearing", "its channel"),
        ("received_at", moment("09:00"), "its time of receipt"),
        ("send_by", moment("09:00"), "its deadline"),
        ("responsible", "manager", "its responsible side"),
    ):
        change(paid, **{name: value})
        assert f"({paid.subject}): {named}" in fault()
        change(paid, **{name: getattr(paid, name)})


def test_a_changed_balance(story, paid):
    change(paid.fund.accounts.get(), balance=story.balance() + 1)
    assert "fund 900001: the CNY account: its balance is" in fault()


def test_a_changed_attachment(paid):
    change(Document.objects.get(pk=paid.attachments[0]["sha256"]), content=PNG + b"!")
    assert f"of instruction {paid.reference} ({paid.subject}) has been changed" in fault()


def test_changed_terms(paid):
    version = paid.terms_version
    change(version, source=version.source.replace("15:00", "14:00"))
    assert "their text has been changed" in fault()


def test_a_deleted_signature(paid):
    delete(Signature.objects.filter(instruction=paid, role="approver"))
    assert f"({paid.subject}): its list of signatures" in fault()


def test_a_deleted_instruction(story):
    sent = story.send()
    delete(Signature.objects.filter(instruction=sent))
    delete(Instruction.objects.filter(pk=sent.pk))
    assert f"{sent.subject} is in the journal, but its row is missing" in fault()


def test_a_suspension_undone(story):
    person = story.user("checker")
    suspend_person(person, reason="离职", by=story.user("director"))
    delete(Suspension.objects.all())
    assert f"the suspension of {person.subject}: it is missing" in fault()


def test_the_queries_do_not_grow_with_the_instructions_of_a_lot(story):
    def queries_after(count):
        batch = {"instructions": [fields() for _ in range(count)]}
        story.api("gateway").post("/instructions/batch", batch)
        with CaptureQueriesContext(connection) as queries:
            verify_installation()
        return len(queries)

    assert queries_after(1) == queries_after(10)
