"""`demo` and `serve`: database, broker, web, worker and beat under one supervisor."""

import json
import os
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.db import DatabaseError

from interchange.evidence.vault import VaultUnavailable
from rulebook.times import CHINA, parse_moment
from zhiling.stack.database import (
    disconnect,
    founders_welcome,
    prepare_database,
    prepare_signing,
    set_up_django,
)
from zhiling.stack.errors import StartError
from zhiling.stack.folder import DataFolder, default_path
from zhiling.stack.ports import answers_health, claim_port
from zhiling.stack.services import require_reachable, start_services
from zhiling.stack.supervisor import Child, Stopped, Supervisor

LOOPBACK = "127.0.0.1"
FIRST_SWEEP_SECONDS = 9


def demo(options: Namespace) -> int:
    at = parse_moment(options.at, CHINA) if options.at else None
    port = claim_port(LOOPBACK, options.port)
    url = os.environ["ZHILING_URL"] = f"http://{LOOPBACK}:{port}"
    folder = DataFolder(options.data or default_path(demo=True))
    with suppress(Stopped), _services(folder, demo=True) as supervisor:
        from custody.accounts.passkeys import site
        from custody.clock import DemoClock
        from zhiling.demo.start import start_demo

        ready = folder.path / "demo.json"
        ready.unlink(missing_ok=True)
        users = start_demo(folder, at, empty=options.empty)
        _start_product(supervisor, LOOPBACK, port)
        described = {"url": url, "database_url": os.environ["DATABASE_URL"], "users": users}
        folder.write(ready.name, json.dumps(described, indent=2))
        print(f"Zhiling demo is ready at {url}", flush=True)
        print(f"To try passkeys, which need a host name, open {site().origin}", flush=True)
        print(f"Passwords and API keys are in {ready}. Ctrl-C stops it.", flush=True)
        try:
            _run_until_stopped(supervisor, on_tick=DemoClock(folder.path).beat)
        finally:
            ready.unlink(missing_ok=True)
    return 0


def serve(options: Namespace) -> int:
    port = claim_port(options.host, options.port)
    url = os.environ.setdefault("ZHILING_URL", f"http://{LOOPBACK}:{port}")
    folder = DataFolder(options.data or default_path(demo=False))
    with suppress(Stopped), _services(folder, demo=False) as supervisor:
        welcome = founders_welcome()
        _start_product(supervisor, options.host, port)
        print(f"Zhiling is ready at {url}", flush=True)
        print(welcome, end="", flush=True)
        _run_until_stopped(supervisor)
    return 0


@contextmanager
def _services(folder: DataFolder, *, demo: bool) -> Iterator[Supervisor]:
    os.environ["ZHILING_DEMO"] = "1" if demo else ""
    if demo:  # A real key must never sign an invented world.
        os.environ.pop("ZHILING_EVIDENCE", None)
    with folder.claimed(), Supervisor(stop_on_signals=True) as supervisor:
        print(f"Starting in {folder.path} ...", file=sys.stderr)
        start_services(folder, supervisor)
        set_up_django()
        prepare_database()
        yield supervisor


def _start_product(supervisor: Supervisor, host: str, port: int) -> None:
    from instructions.models import Heartbeat

    prepare_signing()
    started = time.monotonic()
    zhiling = [sys.executable, "-P", "-m", "zhiling"]  # -P: never import from the current folder.
    web = supervisor.start(Child("web", [*zhiling, "web", "--host", host, "--port", str(port)]))
    # Orphaned, it would wait a minute for a database that is going too.
    supervisor.start(Child("worker", [*zhiling, "worker"], orphan_signal=signal.SIGKILL))
    supervisor.start(Child("beat", [*zhiling, "beat"]))
    supervisor.wait_until(web, lambda: answers_health(host, port))

    # Let the first sweep run, so that the first page does not warn of idle workers.
    while not Heartbeat.is_alive() and time.monotonic() < started + FIRST_SWEEP_SECONDS:
        time.sleep(0.1)
    disconnect()


def _run_until_stopped(supervisor: Supervisor, on_tick: Callable[[], None] = lambda: None) -> None:
    from instructions.evidence.checkpoints import sign_all

    try:
        supervisor.watch(on_tick)
    except Stopped:
        # What came since the last checkpoint would otherwise lie unsigned until the next start.
        with suppress(StartError, VaultUnavailable, DatabaseError):
            require_reachable(os.environ["DATABASE_URL"])
            sign_all()
        disconnect()
