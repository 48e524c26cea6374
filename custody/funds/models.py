from datetime import date
from functools import cached_property, lru_cache

from django.db import models
from django.urls import reverse
from pydantic import TypeAdapter

from custody.database import append_only
from custody.parties.models import Organisation, User
from custody.prepared import prepared
from rulebook.agreement import Proposal
from rulebook.calendar import Basis, Calendar
from rulebook.terms import Terms, parse_terms


class Agreement(models.Model):
    """A custody agreement's file, and its reading as the operators saw it."""

    fund = models.ForeignKey("Fund", models.PROTECT, related_name="agreements")
    file = models.JSONField()
    stored_reading = models.JSONField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.file["name"])

    def get_absolute_url(self) -> str:
        return reverse("agreement", args=[self.pk])

    @property
    def subject(self) -> str:
        return f"agreement:{self.pk}"

    @cached_property
    def reading(self) -> Proposal:
        return TypeAdapter(Proposal).validate_python(self.stored_reading)


class TermsVersion(models.Model):
    """A terms file that has been put in force. Instructions keep the one they arrived under."""

    fund_code = models.CharField(max_length=20)
    number = models.PositiveIntegerField()
    source = models.TextField()
    agreement = models.ForeignKey(Agreement, models.PROTECT, null=True, related_name="+")
    in_force_from = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint("fund_code", "number", name="terms_numbered_in_turn")
        ]
        triggers = append_only()


class CalendarVersion(models.Model):
    """All that a custodian had added to the announced calendar at one moment."""

    custodian = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    added_years = models.JSONField(default=list)
    amended = models.JSONField(default=dict)  # {basis: {date: is a working day}}

    class Meta:
        triggers = append_only()


class Fund(models.Model):
    code = models.CharField(max_length=20, unique=True)
    name = models.CharField(max_length=140)
    manager = models.ForeignKey(Organisation, models.PROTECT, related_name="managed_funds")
    custodian = models.ForeignKey(Organisation, models.PROTECT, related_name="funds_in_custody")
    terms_version = models.ForeignKey(TermsVersion, models.PROTECT, related_name="+")
    calendar_version = models.ForeignKey(
        CalendarVersion, models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("fund", args=[self.code])

    @property
    def subject(self) -> str:
        return f"fund:{self.code}"

    @property
    def terms(self) -> Terms:
        return terms_of(self.terms_version_id)

    @property
    def calendar(self) -> Calendar:
        return calendar_of(self.calendar_version_id, self.terms.calendar)

    def operated_by(self, user: User) -> bool:
        return user.operates_for(self.custodian_id)

    def require_operator(self, user: User) -> None:
        user.require_operator(self.custodian_id)


@lru_cache(maxsize=8192)
def terms_of(version_id: int) -> Terms:
    ((source,),) = _source_of(version_id)
    return _parse_once(source)


@lru_cache(maxsize=256)
def calendar_of(version_id: int | None, basis: Basis) -> Calendar:
    if version_id is None:
        return Calendar(basis)
    version = CalendarVersion.objects.get(pk=version_id)
    amended = {date.fromisoformat(day): on for day, on in version.amended.get(basis, {}).items()}
    return Calendar(basis, frozenset(version.added_years), amended)


_parse_once = lru_cache(maxsize=256)(parse_terms)  # Many funds have the same terms.


@prepared
def _source_of(version_id: int) -> models.QuerySet[TermsVersion, tuple[str]]:
    return TermsVersion.objects.filter(pk=version_id).values_list("source")
