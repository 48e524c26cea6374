from functools import lru_cache
from typing import ClassVar

import pgtrigger
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from custody.database import frozen_when, never_deleted
from custody.refusals import Conflict, Forbidden
from interchange.evidence.statements import fingerprint
from rulebook.messages import say


class Side(models.TextChoices):
    MANAGER = "manager", _("Manager")
    CUSTODIAN = "custodian", _("Custodian")


class Role(models.TextChoices):
    """What an account is for. The right to sign is not here: only a notice gives that."""

    STAFF = "staff", _("Manager's staff")
    REPRESENTATIVE = "representative", _("Representative")
    SYSTEM = "system", _("Manager's system")
    OPERATOR = "operator", _("Custodian operator")
    AUDITOR = "auditor", _("Auditor")
    ADMIN = "admin", _("Administrator")


MANAGERS = (Role.STAFF, Role.REPRESENTATIVE)  # The people, and not their systems.
CUSTODIANS = (Role.OPERATOR, Role.AUDITOR)
ROLES_BY_SIDE = {Side.MANAGER: (*MANAGERS, Role.SYSTEM), Side.CUSTODIAN: CUSTODIANS}


class Organisation(models.Model):
    name = models.CharField(max_length=140, unique=True)
    side = models.CharField(max_length=10, choices=Side)

    class Meta:
        triggers = [pgtrigger.ReadOnly(name="side_is_fixed", fields=["side"])]

    def __str__(self) -> str:
        return self.name


class UserManager(BaseUserManager["User"]):
    def create_superuser(self, username: str, name: str, password: str | None = None) -> "User":
        """For `createsuperuser`. The most that it can make is an administrator."""
        user = self.model(username=username.lower(), name=name, role=Role.ADMIN)
        user.set_password(password)
        user.save()
        return user


class User(AbstractBaseUser):
    username = models.CharField(_("username"), max_length=64, unique=True)
    name = models.CharField(max_length=64)
    email = models.EmailField(blank=True)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="users")
    role = models.CharField(max_length=16, choices=Role)
    deactivated_at = models.DateTimeField(null=True)  # Final: an account is never revived.
    alerts_read_through = models.BigIntegerField(default=0)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="only_administrators_have_no_organisation",
                condition=Q(role=Role.ADMIN, organisation=None)
                | (~Q(role=Role.ADMIN) & Q(organisation__isnull=False)),
            )
        ]
        triggers = [
            pgtrigger.ReadOnly(name="nobody_changes_sides", fields=["organisation", "username"]),
            pgtrigger.Trigger(
                name="role_fits_the_side",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert | pgtrigger.UpdateOf("role"),  # type: ignore[no-untyped-call]
                func="""
                    IF (SELECT side = 'custodian' FROM parties_organisation
                        WHERE id = NEW.organisation_id)
                        <> (NEW.role IN ('operator', 'auditor'))
                    THEN RAISE EXCEPTION 'pgtrigger: The role % is of the other side', NEW.role;
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_active(self) -> bool:  # type: ignore[override]
        return self.deactivated_at is None

    @property
    def on_manager_side(self) -> bool:
        return self.role in ROLES_BY_SIDE[Side.MANAGER]

    @property
    def on_custodian_side(self) -> bool:
        return self.role in ROLES_BY_SIDE[Side.CUSTODIAN]

    @property
    def subject(self) -> str:
        return f"user:{self.pk}"

    def represents(self, manager_id: int | None) -> bool:
        return self.role == Role.REPRESENTATIVE and self.organisation_id == manager_id

    def operates_for(self, custodian_id: int | None) -> bool:
        return self.role == Role.OPERATOR and self.organisation_id == custodian_id

    def require_representative(self, manager_id: int | None) -> None:
        if not self.represents(manager_id):
            raise Forbidden("not_permitted", say("Only the manager's representative can do this."))

    def require_operator(self, custodian_id: int | None) -> None:
        if not self.operates_for(custodian_id):
            raise Forbidden("not_permitted", say("Only the custodian's operators can do this."))

    def require_active(self) -> None:
        if not self.is_active:
            raise Conflict("deactivated", say("This account has been deactivated."))

    def require_administrator(self) -> None:
        if self.role != Role.ADMIN:
            raise Forbidden("not_permitted", say("Only an administrator can do this."))


@lru_cache(maxsize=8192)
def username_of(user_id: int) -> str:
    """A username never changes."""
    return User.objects.get(pk=user_id).username


def optional_user(*, db_index: bool = True) -> "models.ForeignKey[User | None, User | None]":
    return models.ForeignKey(User, models.PROTECT, null=True, db_index=db_index, related_name="+")


class ApiKey(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="api_keys")
    name = models.CharField(max_length=64)
    secret_hash = models.CharField(max_length=64, unique=True)
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    may_act = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.name} ({self.user.username}, {self.created_at:%Y-%m-%d})"

    @property
    def subject(self) -> str:
        return f"key:{self.pk}"


class Passkey(models.Model):
    """A WebAuthn credential. Its private half never leaves the person's own authenticator."""

    user = models.ForeignKey(User, models.PROTECT, related_name="passkeys")
    name = models.CharField(max_length=64)
    credential_id = models.TextField(unique=True)  # In base64url.
    public_key = models.TextField()  # COSE, in hexadecimal.
    created_at = models.DateTimeField()
    removed_at = models.DateTimeField(null=True)

    class Meta:
        triggers = [
            *never_deleted(),
            pgtrigger.ReadOnly(name="passkey_is_fixed", exclude=["removed_at"]),
            frozen_when("removal_is_final", removed_at__isnull=False),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.fingerprint[:16]})"

    @property
    def subject(self) -> str:
        return f"passkey:{self.pk}"

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.public_key)


class RecoveryCode(models.Model):
    """Stands in for the authenticator once. django-otp's own are stored in the clear."""

    user = models.ForeignKey(User, models.PROTECT, related_name="recovery_codes")
    secret_hash = models.CharField(max_length=64)
