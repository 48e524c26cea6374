"""The wheel, installed away from the checkout and run by an ordinary user."""

import os
import pwd
import signal
import subprocess
import sys
import sysconfig
import threading
import warnings
from contextlib import suppress
from decimal import Decimal
from http.client import HTTPException
from pathlib import Path

import psycopg
import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.running.harness import ZHILING, Demo, Process, eventually, free_port
from tests.story import OPENING_BALANCE, ROOT, TUESDAY, fields

IS_ROOT = os.geteuid() == 0
AMOUNT = "7.77"
MONDAY_MORNING = ("--empty", "--at", "2026-12-21 09:30")


def install(folder, python):
    """Dependencies are borrowed from this environment, so that no network is needed."""
    folder.chmod(0o755)
    wheel = next(WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"]))
    venv = folder / "venv"
    subprocess.run([python, "-m", "venv", "--without-pip", venv], check=True)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin/python"]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", "--no-index", wheel], check=True)
    (next(venv.glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    # A PATH with nothing of the system on it: no gettext, and no PostgreSQL.
    return {
        "command": [venv / "bin/zhiling"],
        "env": {"PATH": str(venv / "bin"), "LANG": "C.UTF-8"},
    }


def as_an_ordinary_user():
    if not IS_ROOT:
        return sys.executable, {}
    nobody = pwd.getpwnam("nobody")
    user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
    for python in (sys.executable, f"/usr/bin/python3.{sys.version_info.minor}"):
        look = f"import venv, os; os.listdir({sysconfig.get_path('purelib')!r})"
        with suppress(OSError):
            if not subprocess.run(
                [python, "-c", look], capture_output=True, cwd="/", **user
            ).returncode:
                return python, user
    warnings.warn("Run as root: no other user can read this Python and its packages", stacklevel=1)
    return sys.executable, {}


def test_the_demo_carries_on_after_a_stop_and_after_every_process_is_killed(scratch):
    python, user = as_an_ordinary_user()
    options = install(scratch, python) | user
    data = scratch / ("数据 folder " * 9)  # Too long for a socket's path.
    data.mkdir()
    os.chown(data, user.get("user", -1), -1)

    with Demo(data, *MONDAY_MORNING, **options) as demo:
        api = demo.ready()
        assert "登录" in api.request("GET", "/sign-in")[1].decode()
        for name in ("zhiling.css", "django_htmx/htmx-2.min.js"):
            assert api.request("GET", f"/static/{name}")[0] == 200
        api.pay(fields(amount=AMOUNT))
        api.call("maker", "/demo/clock", {"now": "2026-12-22T10:00:00+08:00"})
        assert demo.stop(signal.SIGINT) == 0

    with Demo(data, *MONDAY_MORNING, **options) as demo:
        api = demo.ready()
        assert api.balance() == "99999992.23"
        assert api.call("maker", "/demo/clock")["now"].startswith("2026-12-22T10:00")
        acknowledged = kill_in_the_middle_of_payments(demo, api)

    with Demo(data, **options) as demo:
        check_nothing_was_lost(demo, demo.ready(), acknowledged)
        demo.stop(signal.SIGKILL)  # Even then, no process is left behind.

    command = [*options.pop("command"), "serve", "--data", data, "--port", free_port()]
    with Process(command, **options) as serve:
        assert serve.until_it_says("This data is a demo's").popen.wait() == 2


def kill_in_the_middle_of_payments(demo, api):
    acknowledged = {}

    def pay_until_killed(fund):
        with suppress(OSError, HTTPException, AssertionError, ValueError):
            for _ in range(500):
                typed = fields(fund=fund, amount=AMOUNT, value_date=TUESDAY)
                pk = api.call("gateway", "/instructions", typed)["id"]
                acknowledged[pk] = "received"
                for name, step in (("operator", "verify"), ("supervisor", "execute")):
                    acknowledged[pk] = api.call(name, f"/instructions/{pk}/{step}", {})["state"]

    payers = [threading.Thread(target=pay_until_killed, args=[f]) for f in ("900001", "900002") * 3]
    for payer in payers:
        payer.start()
    eventually(lambda: len(acknowledged) > 30)
    assert all(payer.is_alive() for payer in payers)
    demo.kill_family()
    for payer in payers:
        payer.join()
    return acknowledged


def check_nothing_was_lost(demo, api, acknowledged):
    listed = api.call("auditor", "/instructions?limit=1000")["items"]
    stored = {each["id"]: each["state"] for each in listed}
    progress = ["received", "verified", "executed"].index
    assert all(progress(stored[pk]) >= progress(state) for pk, state in acknowledged.items())

    api.call("operator", "/instructions/verify", {"ids": list(stored)})
    api.call("supervisor", "/instructions/execute", {"ids": list(stored)})
    with psycopg.connect(demo.described["database_url"]) as connection:
        books = connection.execute(
            "SELECT balance, sum(amount) FROM cash_cashaccount a "
            "JOIN cash_cashentry ON account_id = a.id WHERE currency = 'CNY' GROUP BY a.id"
        ).fetchall()
    assert all(balance == entries for balance, entries in books)
    assert sum(OPENING_BALANCE - balance for balance, _ in books) == Decimal(AMOUNT) * len(stored)


@pytest.mark.skipif(not IS_ROOT, reason="only root runs PostgreSQL as another user")
def test_as_root_a_folder_out_of_reach_is_refused_and_no_permission_is_widened(scratch):
    with Demo(scratch / "data") as demo:
        assert demo.until_it_says("cannot reach").popen.wait() == 2
    assert scratch.stat().st_mode & 0o777 == 0o700


def test_a_folder_that_holds_other_things_is_not_taken_over(scratch):
    (scratch / "photos").mkdir()
    with Process([*ZHILING, "serve", "--data", scratch, "--port", 0]) as serve:
        assert serve.until_it_says("holds other folders").popen.wait() == 2
    assert list(scratch.iterdir()) == [Path(scratch / "photos")]
