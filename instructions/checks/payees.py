"""Deposit banks are listed, and a related party needs the custodian's consent."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache

from instructions.checks.case import Case, Findings, Scene
from instructions.checks.designated import DESIGNATED_KINDS
from instructions.models import PaymentForm
from instructions.purposes.models import Consent
from rulebook.figures import ListKind
from rulebook.kinds import Kind
from rulebook.messages import say
from rulebook.names import is_branch_of, name_key, stem
from rulebook.problems import Finding, Level


def deposit_bank_is_listed(scene: Scene, cases: Sequence[Case]) -> Findings:
    rules, banks = scene.fund.terms.lists, scene.lists.get(ListKind.DEPOSIT_BANKS)
    for case in _deposits(cases):
        bank, source = case.form.payee_bank, rules.deposit_banks
        if banks is None:
            message = say("Not checked: the fund has no list of deposit banks.")
        elif not any(is_branch_of(bank, entry["name"]) for entry in banks.entries):
            message = say("%(name)s is not a listed deposit bank.", name=bank)
        elif rules.deposit_banks_yearly and scene.now - banks.proposed_at > timedelta(days=366):
            message = say("The list of deposit banks is over a year old.")
            source = rules.deposit_banks_yearly
        else:
            continue
        yield case, Finding("deposit_bank_not_listed", Level.WARN, message, source.clause)


def deposit_is_in_the_funds_name(scene: Scene, cases: Sequence[Case]) -> Findings:
    rule = scene.fund.terms.lists.deposit_in_funds_name
    for case in _deposits(cases):
        if rule and name_key(scene.fund.name) not in name_key(case.form.payee_name):
            message = say("The deposit account is not in the fund's name.")
            yield case, Finding("deposit_not_in_funds_name", Level.WARN, message, rule.clause)


def related_party_has_consent(scene: Scene, cases: Sequence[Case]) -> Findings:
    """Fees go to the manager and the custodian by the agreement itself."""
    clause = scene.fund.terms.lists.related_parties.clause
    kinds = (ListKind.RELATED_PARTIES, ListKind.CUSTODIANS_RELATED_PARTIES)
    lists = [scene.lists[kind] for kind in kinds if kind in scene.lists]
    parties = {stem(entry["name"]): entry["name"] for each in lists for entry in each.entries}
    consents = cache(lambda: scene.fund.consents.filter(state=Consent.State.CONFIRMED))
    for case in cases:
        if case.form.kind in DESIGNATED_KINDS:
            continue
        named = _parties_named(case.form, parties) if parties else []
        for party in named:
            if any(_covers(consent, party, case.form) for consent in consents()):
                message = say(
                    "%(name)s is a related party, and the custodian has consented.", name=party
                )
                yield case, Finding("related_party", Level.INFO, message, clause)
            else:
                message = say(
                    "%(name)s is a related party, and no prior consent covers this.", name=party
                )
                yield case, Finding("related_party", Level.WARN, message, clause)
        if not named and ListKind.RELATED_PARTIES not in scene.lists:
            message = say("Not checked: the manager has sent no list of related parties.")
            yield case, Finding("no_related_party_list", Level.INFO, message, clause)


def _deposits(cases: Sequence[Case]) -> list[Case]:
    return [case for case in cases if case.form.kind == Kind.DEPOSIT]


def _parties_named(form: PaymentForm, parties: Mapping[str, str]) -> list[str]:
    names = [form.payee_name, form.counterparty]
    if form.kind == Kind.DEPOSIT:
        names.append(form.payee_bank)
    # Every beginning of a name, so that a party's branch is that party.
    starts = {key[:end] for key in map(stem, names) for end in range(1, len(key) + 1)}
    return sorted({parties[start] for start in starts if start in parties})


def _covers(consent: Consent, party: str, form: PaymentForm) -> bool:
    within = consent.currency == form.currency and form.amount <= consent.up_to
    return within and form.value_date <= consent.through and stem(consent.party) == stem(party)
