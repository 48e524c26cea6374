"""Bringing the database up to date before anything serves from it."""

import os
import sys

import django
from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from interchange.evidence.vault import VaultUnavailable
from zhiling.heap import settle_heap
from zhiling.stack.errors import StartError


def set_up_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "zhiling.settings"
    django.setup()


def prepare_database() -> None:
    from zhiling.models import Installation

    try:
        tables = connection.introspection.table_names()
    except OperationalError as error:
        raise StartError(f"Cannot reach the database: {error}") from None
    if Installation._meta.db_table in tables:
        _refuse_other_kind(Installation.objects.values_list("is_demo", flat=True).first())
    if not is_migrated():
        settle_heap()
        call_command("migrate", verbosity=0, skip_checks=True)
    # Users who came before the mark, as through `manage.py`, are real ones.
    is_demo = settings.DEMO and not get_user_model().objects.exists()
    installation, _ = Installation.objects.get_or_create(pk=1, defaults={"is_demo": is_demo})
    _refuse_other_kind(installation.is_demo)


def prepare_signing() -> None:
    """Make the first key, and sign what is not yet signed. No failure here stops a payment."""
    from instructions.evidence.checkpoints import sign_all
    from instructions.evidence.keys import make_first_key

    try:
        make_first_key()
        sign_all()
    except VaultUnavailable as error:
        print(
            f"{error} Instructions are accepted and executed as usual, but no receipt, bundle or "
            "checkpoint is signed: see docs/evidence.md.",
            file=sys.stderr,
        )


def disconnect() -> None:
    connection.close()
    connection.close_pool()  # type: ignore[attr-defined]


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def founders_welcome() -> str:
    """What to print while a founding administrator has yet to be made."""
    from custody.accounts.links import founding_links

    links = founding_links()
    if not links:
        return ""
    advice = "Each link creates one administrator, once. The two must be different people."
    return "".join(f"{line}\n" for line in (advice, *links))


def _refuse_other_kind(is_demo: bool | None) -> None:
    if is_demo and not settings.DEMO:
        raise StartError("This data is a demo's, and is not for real use. Choose another --data.")
    if is_demo is False and settings.DEMO:
        raise StartError(
            "This data is for real use, and no demo may run on it. Choose another --data."
        )
