"""One embedded PostgreSQL for each test process, holding the demo's empty world."""

import tempfile
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import hypothesis
import psycopg
import pytest
import time_machine
from django.core.management import call_command
from django.db import connection
from django.utils import translation

from authorizations.authority import as_written
from custody.cash.models import account_of
from custody.funds.models import calendar_of, terms_of
from custody.parties.models import username_of
from interchange.evidence.vault import Vault
from tests.receiver import Receiver
from tests.story import MONDAY, SECRETS, Story, moment
from zhiling.demo.world import build_world
from zhiling.heap import settle_heap
from zhiling.stack.folder import DataFolder
from zhiling.stack.postgres import Postgres
from zhiling.stack.supervisor import Supervisor

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The long ones first, so that the test processes finish together."""
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/running", "tests/test_access")))
    settle_heap()


@contextmanager
def scratch_folder():
    """Not `tmp_path`: when the tests run as root, PostgreSQL's user cannot reach that."""
    with tempfile.TemporaryDirectory(prefix="zhiling-") as path:
        yield Path(path)


@pytest.fixture
def scratch():
    with scratch_folder() as path:
        yield path


@pytest.fixture(scope="session")
def postgres():
    with (
        scratch_folder() as path,
        (folder := DataFolder(path)).claimed(),
        Supervisor() as supervisor,
    ):
        server = Postgres(folder)
        server.start(supervisor)
        yield server


def use_database(url):
    parts = psycopg.conninfo.conninfo_to_dict(url)
    connection.close()
    connection.settings_dict.update(
        NAME=parts["dbname"],
        USER=parts["user"],
        PASSWORD=parts["password"],
        HOST=parts["host"],
        PORT=parts["port"],
    )


@pytest.fixture(scope="session")
def django_db_setup(postgres, django_db_blocker):
    use_database(postgres.url())
    with django_db_blocker.unblock(), time_machine.travel(moment("2026-09-01 10:00"), tick=False):
        call_command("migrate", verbosity=0)
        build_world(SECRETS)
    yield
    connection.close()


@pytest.fixture(autouse=True)
def in_english():
    for cached in (terms_of, calendar_of, as_written, username_of, account_of):
        cached.cache_clear()  # Copies of the database hand out the same ids.
    with translation.override("en"):
        yield


@pytest.fixture
def vault(settings, tmp_path):
    """A signing key. Without this fixture there is none, and nothing can be signed."""
    settings.EVIDENCE_DIR = tmp_path / "evidence"
    keys = Vault(settings.EVIDENCE_DIR)
    keys.add_key(moment("2026-09-01 10:00"))
    return keys


@pytest.fixture
def story(db):
    """The demo's cast at 09:30 on Monday 2026-12-21, with the clock stopped."""
    with time_machine.travel(moment(f"{MONDAY} 09:30"), tick=False) as traveller:
        yield Story(traveller)


@pytest.fixture
def database_copy(postgres, django_db_setup, django_db_blocker):
    """A copy to commit to, for tests with several connections. The tables refuse TRUNCATE."""
    name = f"copy_{uuid4().hex}"
    connection.close()
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE zhiling")
        use_database(postgres.url(name))
        with django_db_blocker.unblock():
            yield postgres.url(name)
        use_database(postgres.url())
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def committed(database_copy):
    """`story`, but every operation commits."""
    with time_machine.travel(moment(f"{MONDAY} 09:30"), tick=False) as traveller:
        yield Story(traveller)


@pytest.fixture
def receiver(settings):
    with Receiver() as server:
        settings.OUTGOING_HOSTS = {server.host}
        yield server
