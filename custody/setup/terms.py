"""A change of terms is proposed by one operator and decided by another."""

from custody.funds.models import Agreement, Fund, TermsVersion
from custody.parties.models import User
from custody.refusals import Conflict, NotFound, malformed, reading
from custody.setup.models import TermsProposal
from custody.work import Work, working
from rulebook.digests import digest
from rulebook.messages import say
from rulebook.terms import parse_terms

LONGEST_SOURCE = 200_000


def propose_terms(
    fund: Fund, source: str, *, agreement: Agreement | None = None, by: User
) -> TermsProposal:
    """The clause numbers in `source` will open the passages of `agreement`."""
    if agreement and agreement.fund_id != fund.pk:
        raise NotFound
    source = source.replace("\r\n", "\n").strip() + "\n"
    if len(source) > LONGEST_SOURCE:
        message = say("Use at most %(limit)s characters.", limit=LONGEST_SOURCE)
        raise malformed("source", "too_long", message)
    with reading("source"):
        proposed = parse_terms(source)
    with working([fund], "terms.propose", by=by, subject=fund.subject) as work:
        fund.require_operator(by)
        if proposed == fund.terms and agreement == fund.terms_version.agreement:
            raise malformed("source", "no_change", say("These are the terms in force."))
        proposal, new = TermsProposal.objects.get_or_create(
            fund=fund,
            replaces_id=fund.terms_version_id,
            source=source,
            agreement=agreement,
            state=TermsProposal.State.PENDING,
            defaults={"proposed_by": by, "proposed_at": work.now},
        )
        if new:
            work.record("terms.proposed", proposal.subject, **_hashes(proposal))
            message = say("%(fund)s: a change of terms awaits confirmation.", fund=fund.code)
            work.alert(
                fund.custodian_id, "terms_proposed", message, proposal.get_absolute_url(), fund=fund
            )
    return proposal


def decide_terms(work: Work, proposal: TermsProposal, *, confirm: bool, by: User) -> None:
    """Part of `instructions.operations.rescheduling.decide_terms`, which holds the fund's lock."""
    (fund,) = work.funds
    fund.require_operator(by)
    proposal.decide(confirm=confirm, by=by, at=work.now)
    work.record(f"terms.{proposal.state}", proposal.subject)
    if not confirm:
        return
    if proposal.replaces_id != fund.terms_version_id:
        raise Conflict("out_of_date", say("The terms have changed since this was proposed."))
    fund.terms_version = TermsVersion.objects.create(
        fund_code=fund.code,
        number=proposal.replaces.number + 1,
        source=proposal.source,
        agreement=proposal.agreement,
        in_force_from=work.now,
    )
    fund.save(update_fields=["terms_version"])
    record_terms(work, fund)
    message = say("%(fund)s: new terms are in force.", fund=fund.code)
    work.alert(fund.manager_id, "terms_changed", message, fund.get_absolute_url(), fund=fund)


def record_terms(work: Work, fund: Fund) -> None:
    version = fund.terms_version
    work.record("terms.in_force", fund.subject, version=version.pk, **_hashes(version))


def _hashes(terms: TermsProposal | TermsVersion) -> dict[str, str]:
    hashes = {"digest": digest(1, terms.source)}
    if terms.agreement:
        hashes["agreement"] = terms.agreement.file["sha256"]
    return hashes
