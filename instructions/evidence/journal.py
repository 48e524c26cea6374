"""The journal as a custodian may read it."""

from django.db.models import (
    BigIntegerField,
    Case,
    CharField,
    Exists,
    OuterRef,
    Q,
    QuerySet,
    Value,
    When,
)
from django.db.models.functions import Cast, Concat, Substr

from authorizations.scope import visible_funds
from custody.accounts.models import AccountRequest
from custody.journal.models import Entry
from custody.parties.models import ApiKey, Organisation, User
from instructions.models import Draft, DraftState, Instruction


def visible_entries(user: User) -> QuerySet[Entry]:
    if not user.on_custodian_side:
        return Entry.objects.none()
    own = Q(fund__in=visible_funds(user)) | (Q(fund=None) & _concerns(user))
    draft_id = Case(
        When(subject__regex=r"^draft:\d{1,18}$", then=Cast(Substr("subject", 7), BigIntegerField()))
    )
    sent = Exists(Draft.objects.filter(pk=OuterRef("draft_id"), state=DraftState.SENT))
    of_a_draft, refused = Q(subject__startswith="draft:"), Q(action="refused")
    managers_own = (
        (of_a_draft & (refused | ~sent))
        | (refused & Q(details__attempted__regex=r"^(draft|batch)\."))
        | Q(subject__startswith="batch:")
    )
    return Entry.objects.alias(draft_id=draft_id).filter(own).exclude(managers_own)


def search(entries: QuerySet[Entry], text: str, user: User) -> QuerySet[Entry]:
    """By an instruction's reference, a subject, an action, a person, or any detail."""
    instructions = Instruction.objects.filter(fund__in=visible_funds(user), reference=text)
    drafts = Draft.objects.filter(instruction__in=instructions)
    return entries.filter(
        Q(subject__in=[text, *(i.subject for i in instructions), *(d.subject for d in drafts)])
        | Q(action__icontains=text)
        | Q(actor__name__icontains=text)
        | Q(actor__username=text)
        | Q(details__icontains=text)
    )


def _concerns(user: User) -> Q:
    """What its own people did, and what was done to it, its people, their keys or its funds.

    Also the passkeys of those whom its notices name.
    """
    custodian = user.organisation_id or 0
    people = User.objects.filter(organisation=custodian)
    requests = AccountRequest.objects.filter(Q(organisation=custodian) | Q(user__in=people))
    named = User.objects.filter(grants__notice__custodian=custodian)
    concerns = (
        Q(actor__in=people)
        | Q(subject__startswith="signing_key:")
        | Q(subject__startswith="passkey:", actor__in=named)
        | Q(subject__in=[fund.subject for fund in visible_funds(user)])
    )
    for prefix, rows in (
        ("organisation:", Organisation.objects.filter(pk=custodian)),
        ("user:", people),
        ("key:", ApiKey.objects.filter(user__in=people)),
        ("accountrequest:", requests),
    ):
        subject = Concat(Value(prefix), "pk", output_field=CharField())
        concerns |= Q(subject__in=rows.values_list(subject))
    return concerns
