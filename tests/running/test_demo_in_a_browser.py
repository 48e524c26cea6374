import json
import re
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from decimal import Decimal
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from custody.clock import DemoClock
from tests.conftest import scratch_folder
from tests.running.harness import ENVIRONMENT, ZHILING, Demo, eventually
from tests.story import PNG, fields

pytestmark = pytest.mark.xdist_group("demo")
DOWNLOADS = re.compile(
    r"/(pdf|receipt|template|file|evidence|(files|specimens|signed-receipts|payment-files)/0)$"
)


@pytest.fixture(scope="module")
def demo():
    with scratch_folder() as data, Demo(data, "--at", "2026-12-21 09:30") as running:
        running.api = running.ready()
        yield running


@pytest.fixture
def sign_in(demo, open_page):
    def as_user(name, **options):
        page = open_page(demo.url, **options)
        page.click(f'button[value="{name}"]')
        return page

    return as_user


def test_the_morning_holds_work_in_every_state(demo):
    states = {item["state"] for item in demo.api.call("auditor", "/instructions")["items"]}
    assert states == {"received", "verified", "executed", "rejected", "revoked"}
    with psycopg.connect(demo.described["database_url"]) as connection:
        assert connection.execute("SHOW is_superuser").fetchone() == ("on",)
    assert demo.data.stat().st_mode & 0o067 == 0
    assert (demo.data / "demo.json").stat().st_mode & 0o077 == 0


def test_the_workers_sign_the_journal_and_it_verifies_while_they_run(demo):
    demo.api.pay(fields())

    def all_signed():
        command = [*ZHILING, "audit", "verify", "--data", demo.data]
        said = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
        assert said.returncode == 0, said
        return "not yet signed" not in said.stdout

    eventually(all_signed)


def test_from_the_makers_form_to_the_debit(demo, sign_in):
    before = Decimal(demo.api.balance())
    maker = sign_in("maker")
    maker.get_by_role("link", name="新建指令").first.click()
    maker.get_by_label("指令编号").fill("E2E-1")
    maker.get_by_role("button", name="明衡会计师事务所").click()
    maker.get_by_label("小写金额").fill("1680.32")
    maker.get_by_label("到账时间").fill("14:00")
    maker.get_by_label("附件").set_input_files(
        {"name": "发票.png", "mimeType": "image/png", "buffer": PNG}
    )
    expect(maker.locator("#capitals")).to_have_text("人民币壹仟陆佰捌拾元零叁角贰分")
    expect(maker.locator("#preview")).to_contain_text("2026-12-21 10:30")

    maker.get_by_role("button", name="签署并提交").click()
    expect(maker.locator("#id_purpose_error")).to_have_text("此项必填。")
    expect(maker.get_by_label("用途")).to_be_focused()
    maker.keyboard.type("支付审计费")
    maker.get_by_label("小写金额").fill("1680.33")  # The preview still works after an error.
    expect(maker.locator("#capitals")).to_contain_text("叁角叁分")
    maker.get_by_role("button", name="签署并提交").dblclick()
    expect(maker.get_by_role("link", name="发票.png")).to_be_visible()

    operator = sign_in("operator")
    operator.mouse.move(0, 0)  # Rows under the pointer would wait.
    for name, button, width in (("checker", "签署", 1360), ("approver", "签发并发送", 390)):
        signer = sign_in(name, width=width)
        signer.locator("#waiting").get_by_role("link", name="E2E-1").click()
        assert signer.evaluate("document.documentElement.scrollWidth") <= width
        signer.get_by_role("button", name=button, exact=True).dblclick()
        expect(signer.locator("#sign")).to_have_count(0)

    row = operator.get_by_role("row").filter(has_text="E2E-1")  # The queue refreshes itself.
    expect(row).to_contain_text("剩余 4:2")
    row.get_by_role("link").click()
    operator.get_by_role("button", name="经办", exact=True).click()
    expect(operator.get_by_text("此操作须由他人完成")).to_be_visible()

    supervisor = sign_in("supervisor")
    supervisor.get_by_label("E2E-1").check()
    supervisor.get_by_role("button", name="复核执行所选").click()
    supervisor.get_by_role("button", name="复核并执行 (1)").click()
    expect(supervisor.get_by_role("status")).to_have_text("已执行 1 笔。")

    maker.goto(f"{demo.url}/funds/900001")
    expect(maker.locator("#balance-CNY")).to_have_text(f"{before - Decimal('1680.33'):,}")
    assert len(demo.api.call("maker", "/instructions?reference=E2E-1")["items"]) == 1


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def follow(page, key):
    """Press a key that leads to another page."""
    with page.expect_navigation():
        page.keyboard.press(key)


def refresh(page):
    """Now, and not in three seconds."""
    page.evaluate("htmx.ajax('GET', location.href, {source: '#changed', swap: 'none'})")


def test_two_operators_clear_a_queue_by_keyboard_alone(demo, sign_in):
    sent = [
        demo.api.call("gateway", "/instructions", fields(reference=f"vex-{n}", **more))
        for n, more in enumerate([{"arrive_by": "10:00"}, {}, {}])
    ]

    def states():
        return [demo.api.call("clerk", f"/instructions/{each['id']}")["state"] for each in sent]

    page = sign_in("operator")
    page.wait_for_load_state()
    for composing in ({"isComposing": True}, {"keyCode": 229}):
        page.dispatch_event("body", "keydown", {"key": "a", **composing})
    press(page, "/", *"avex-", "Home", "Delete")  # Each letter is a shortcut, when not typing.
    expect(page.locator("#picked")).to_have_text("0")
    follow(page, "Enter")
    assert "q=vex-" in page.url

    press(page, "j", "x", "j", "j", "k", "x")
    expect(page.locator("#picked")).to_have_text("2")
    follow(page, "v")
    expect(page.locator("[data-total]")).to_have_text("1,680.32")
    press(page, "w", "x")  # The first is late.
    expect(page.locator("[data-total]")).to_have_text("3,360.64")
    expect(page.get_by_role("button", name="经办 (2)")).to_be_visible()
    follow(page, "Enter")
    assert states() == ["verified", "verified", "received"]

    press(page, "j", "j", "j")
    follow(page, "Enter")
    press(page, ".")
    follow(page, "Enter")
    follow(page, "u")
    expect(page.get_by_label("vex-2")).to_be_focused()

    second = sign_in("supervisor")
    second.goto(page.url)
    follow(second, "3")
    press(second, "a")
    follow(second, "e")
    follow(second, "Enter")
    assert states() == ["executed"] * 3


def test_a_refresh_moves_nothing_that_is_in_use(demo, sign_in):
    def send(name, **more):
        return demo.api.call("gateway", "/instructions", fields(reference=f"still-{name}", **more))

    taken, _ = send("taken"), send("kept")
    page = sign_in("clerk")
    page.goto(f"{demo.url}/queue?q=still-")
    references, kept = page.locator("[data-opens]"), page.get_by_label("still-kept")
    kept.hover()
    place = kept.bounding_box()
    send("urgent", arrive_by="14:00")
    refresh(page)
    expect(page.locator("#tabs .count").first).to_have_text("3")
    assert (references.count(), kept.bounding_box()) == (2, place)

    page.mouse.move(0, 0)
    press(page, "a", "j", "j")
    demo.api.call("operator", f"/instructions/{taken['id']}/verify", {})
    refresh(page)
    expect(page.locator(".stale")).to_contain_text("still-taken")
    assert (references.count(), kept.bounding_box()) == (2, place)

    press(page, "r")
    expect(references).to_have_text(["still-urgent", "still-taken", "still-kept"])
    expect(kept).to_be_focused()
    follow(page, "v")
    expect(references).to_have_text(["still-kept"])


def test_axe_finds_nothing_serious_on_any_kind_of_page(demo, sign_in):
    """Every page that links lead to. Addresses that differ only in their numbers are one kind."""
    axe, seen, faults = Axe(), set(), []

    def examine(page, part="html"):
        for found in axe.run(page, part).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                faults.append((page.url, found["id"], found["nodes"][0]["html"]))
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append((page.url, "wider than the screen"))

    for name, width in (("operator", 1360), ("director", 390), ("admin", 1360)):
        page = sign_in(name, width=width)
        paths = [urlsplit(page.url).path]
        for path in paths:
            kind = re.sub(r"\d+", "0", path)
            if kind in seen or DOWNLOADS.search(kind) or path.startswith("/api/"):
                continue
            seen.add(kind)
            assert page.goto(demo.url + path).ok, path
            examine(page, "html" if path == paths[0] else "main")  # The frame is the same on all.
            paths += page.evaluate("[...document.querySelectorAll('a')].map((a) => a.pathname)")

    page = sign_in("clerk")
    page.get_by_label("全选").check()
    follow(page, "v")
    examine(page)
    page.get_by_role("button", name="退出").click()
    examine(page)
    assert faults == []
    assert {"/queue", "/to-sign", "/today", "/instructions/0", "/drafts/0", "/notices/0"} < seen


def test_a_crowd_waiting_for_a_lock_is_stamped_on_arrival(demo):
    def send(_):
        return demo.api.call("gateway", "/instructions", fields(fund="900005", amount="1"))[
            "received_at"
        ]

    with (
        ThreadPoolExecutor(50) as senders,
        psycopg.connect(demo.described["database_url"]) as holder,
    ):
        holder.execute("SELECT FROM funds_fund WHERE code = '900005' FOR UPDATE")
        stamps = senders.map(send, range(50))
        time.sleep(3)
        released = DemoClock(demo.data).now()
        holder.rollback()
        assert max(map(datetime.fromisoformat, stamps)) < released


def test_a_body_sent_in_chunks_is_read(demo):
    headers = {"Authorization": f"Bearer {demo.api.users['gateway']['api_key']}"}
    chunks = iter([json.dumps(fields(fund="900005")).encode()])
    assert demo.api.request("POST", "/api/v1/instructions", chunks, headers)[0] == 201


def test_a_port_in_use_gets_a_clear_message(demo, scratch):
    command = [*ZHILING, "demo", "--data", scratch, "--port", str(demo.port)]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        f"zhiling: Port {demo.port} is already in use. Choose another with --port.\n",
    )


def test_children_that_die_are_restarted_and_the_worker_follows_the_banners_clock(demo, sign_in):
    late = demo.api.call("gateway", "/instructions", fields(arrive_by="10:00"))
    children = psutil.Process(demo.popen.pid).children()
    for child in children:
        child.send_signal(signal.SIGKILL)
    eventually(lambda: demo.output.count("restarting") >= len(children) == 5)
    eventually(demo.api.is_up)

    page = sign_in("clerk")
    page.get_by_label("跳至").fill("2026-12-21T17:01")
    page.get_by_role("button", name="跳转").click()
    expect(page.locator("[data-clock]")).to_contain_text("2026-12-21 17:01")
    eventually(lambda: demo.api.call("clerk", f"/instructions/{late['id']}")["state"] == "rejected")
