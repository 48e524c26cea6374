"""The product's own processes on a scratch folder, with the demo's empty world and its clock."""

import csv
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from http.client import HTTPConnection
from itertools import count
from pathlib import Path
from typing import Any

import django
import psycopg
from django.core.management import call_command
from django.db import connection
from psycopg.conninfo import make_conninfo

from zhiling.stack.database import prepare_database, prepare_signing
from zhiling.stack.folder import DataFolder
from zhiling.stack.ports import answers_health, claim_port
from zhiling.stack.services import start_services
from zhiling.stack.supervisor import Child, Supervisor

HOST = "127.0.0.1"
TODAY = "2026-12-21"
_numbers = count(1)


def today_at(time: str) -> datetime:
    return datetime.fromisoformat(f"{TODAY}T{time}+08:00")


def instruction(fund: str = "900001", **changes: str) -> dict[str, str]:
    number = next(_numbers)
    return {
        "fund": fund,
        "reference": f"B-{number:07}",
        "purpose": "支付审计费",
        "amount": f"{100 + number % 900}.{number % 97:02}",
        "value_date": TODAY,
        "payee_name": f"示例会计师事务所第{number % 500}分所",
        "payee_account": f"02{number:017}",
        "payee_bank": "中国工商银行",
        "payee_bank_code": "102100099996",
    } | changes


class Client:
    """One connection, kept alive. Any answer but a success stops the run."""

    def __init__(self, port: int, headers: dict[str, str]) -> None:
        self.connection, self.headers = HTTPConnection(HOST, port, timeout=900), headers

    def request(self, method: str, path: str, body: bytes | None = None) -> bytes:
        self.connection.request(method, path, body, self.headers)
        response = self.connection.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{path} answered {response.status}: {content[:500]!r}")
        return content

    def get(self, path: str) -> Any:
        return json.loads(self.request("GET", f"/api/v1{path}"))

    def post(self, path: str, body: object) -> Any:
        return json.loads(self.request("POST", f"/api/v1{path}", json.dumps(body).encode()))


@dataclass
class Stage:
    folder: DataFolder
    port: int
    keys: dict[str, str]
    supervisor: Supervisor

    @classmethod
    @contextmanager
    def started(cls) -> Iterator["Stage"]:
        port = claim_port(HOST, 0)
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)  # Never a database that someone uses.
        os.environ.update(
            DJANGO_SETTINGS_MODULE="benchmarks.rivals.settings",
            ZHILING_DEMO="1",
            ZHILING_URL=f"http://{HOST}:{port}",
            ZHILING_LOG_LEVEL="INFO",
            ZHILING_RATE_LIMIT="100000",
        )
        with (
            tempfile.TemporaryDirectory(prefix="zhiling-") as path,
            (folder := DataFolder(Path(path))).claimed(),
            Supervisor(stop_on_signals=True) as supervisor,
        ):
            start_services(folder, supervisor)
            django.setup()
            prepare_database()
            call_command("migrate", run_syncdb=True, verbosity=0)
            from zhiling.demo.start import start_demo

            users = start_demo(folder, today_at("09:00"), empty=True)
            prepare_signing()
            for name, *options in (("worker",), ("beat",), ("web", "--port", str(port))):
                command = [sys.executable, "-m", "zhiling", name, *options]
                child = supervisor.start(Child(name, command, log=folder.log(name)))
            supervisor.wait_until(child, lambda: answers_health(HOST, port))
            yield cls(
                folder, port, {name: each["api_key"] for name, each in users.items()}, supervisor
            )

    def twin(self) -> "Stage":
        """A second web server, on a copy of the database as it stands."""
        url, port = os.environ["DATABASE_URL"], claim_port(HOST, 0)
        connection.close()
        with psycopg.connect(url, dbname="postgres", autocommit=True) as admin:
            admin.execute("ALTER DATABASE zhiling ALLOW_CONNECTIONS false")
            admin.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'zhiling'"
            )
            admin.execute("CREATE DATABASE twin TEMPLATE zhiling")
            admin.execute("ALTER DATABASE zhiling ALLOW_CONNECTIONS true")
        web = Child(
            "twin",
            [sys.executable, "-m", "zhiling", "web", "--port", str(port)],
            log=self.folder.log("twin"),
            options={"env": os.environ | {"DATABASE_URL": make_conninfo(url, dbname="twin")}},
        )
        self.supervisor.wait_until(self.supervisor.start(web), lambda: answers_health(HOST, port))
        return replace(self, port=port)

    def table(self, rows: int, fund: str) -> Path:
        path = self.folder.path / "table.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(instruction()))
            writer.writeheader()
            # For tomorrow, so that none of them comes due while the others are measured.
            writer.writerows(instruction(fund, value_date="2026-12-22") for _ in range(rows))
        return path

    def api(self, name: str) -> Client:
        return Client(self.port, {"Authorization": f"Bearer {self.keys[name]}"})

    def browser(self, name: str) -> Client:
        from django.conf import settings
        from django.test import Client as SigningIn

        from custody.parties.models import User

        session = SigningIn()
        session.force_login(User.objects.get(username=name), settings.AUTHENTICATION_BACKENDS[-1])
        cookie = session.cookies[settings.SESSION_COOKIE_NAME]
        return Client(self.port, {"Cookie": f"{cookie.key}={cookie.value}"})
