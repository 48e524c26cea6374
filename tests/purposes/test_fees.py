import re
from decimal import Decimal
from html import unescape

import pytest

from custody import clock
from instructions.models import Instruction
from instructions.operations.intake import Submission
from instructions.operations.receiving import send_direct
from instructions.purposes import tasks
from rulebook.terms import shipped_source
from tests.purposes.support import designated, give, message, steady_net_assets, today
from tests.story import attached, codes, fields, refused, rights, table

# 365,000,000 in all, so that each 0.01% a year is 100.00 a day, and November has 30 days.
NOVEMBER = steady_net_assets("2026-10-30", "2026-11-30", A="255500000", C="73000000", E="36500000")


@pytest.fixture
def december(story):
    story.at("2026-12-01 09:30")
    for fund in ("anhong", "xinyue", "huixuan"):
        give(story, fund, "net_assets", NOVEMBER)
    return story


def send_fee(story, amount, fee="management", fund="anhong", **changes):
    payee = designated(fund, "management" if fee == "contingent" else fee)
    stated = {"kind": "fee", "fee": fee, "fee_month": "2026-11", "value_date": today()}
    return story.send(fund, amount=amount, **stated | payee | changes)


def raised():
    automatic = Instruction.objects.filter(channel="automatic").order_by("pk")
    return [(each.fund.terms.name, each.fee, each.amount) for each in automatic]


def test_the_right_fee_passes_and_a_difference_is_shown_to_the_fen(december):
    assert codes(send_fee(december, "180000.00"), "warn") == []
    wrong = send_fee(december, "44999.99", "custody")
    assert (
        message(wrong, "fee_mismatch")
        == "The custodian works out 45,000.00, and this differs by -0.01."
    )


@pytest.mark.parametrize(
    ("changes", "missing"),
    [
        ({"fee_month": "2026-10"}, "2026-09-30"),
        ({"fee_month": ""}, "does not name"),
        ({"share_class": "B"}, "no rate"),
    ],
)
def test_a_fee_that_cannot_be_checked_says_what_is_missing(december, changes, missing):
    sent = send_fee(december, "180000.00", **changes)
    assert (codes(sent, "warn"), missing in message(sent, "fee_not_checked")) == (
        ["fee_not_checked"],
        True,
    )


def test_a_month_is_paid_once(december):
    first = send_fee(december, "180000.00")
    assert send_fee(december, "1.00").ground == "fee_already_paid"
    december.reject(first)
    again = december.pay(send_fee(december, "180000.00"))
    assert send_fee(december, "180000.00").ground == "fee_already_paid"
    december.credit("179999.99", "anhong", returns=again.pk)
    assert send_fee(december, "180000.00").ground == "fee_already_paid"
    assert send_fee(december, "180000.00", share_class="A").ground == "fee_already_paid"
    december.credit("0.01", "anhong", returns=again.pk)
    assert send_fee(december, "180000.00").state == "received"


def test_each_class_is_paid_once_whether_alone_or_with_the_rest(december):
    assert codes(send_fee(december, "15000.00", "sales_service", share_class="C"), "warn") == []
    assert send_fee(december, "18000.00", "sales_service").ground == "fee_already_paid"
    assert codes(send_fee(december, "3000.00", "sales_service", share_class="E类"), "warn") == []


def test_terms_without_rates_let_each_class_be_paid_once(december):
    def ground(share_class, fee="sales_service"):
        return send_fee(december, "1", fee, "900001", share_class=share_class).ground

    assert [ground(each) for each in ("C", "E", "C")] == ["", "", "fee_already_paid"]
    assert [ground(each, "management") for each in ("A", "X")] == ["", "fee_already_paid"]


def test_a_fee_is_held_to_the_terms_that_it_was_received_under(december):
    wrong = send_fee(december, "210000.00")
    december.change_terms(shipped_source("anhong").replace('"0.60"', '"0.70"'), "anhong")
    assert december.reject(wrong, "fee_mismatch").state == "rejected"


def test_in_a_batch_a_blocked_fee_takes_neither_the_month_nor_the_daily_limit(december):
    december.authorize({"gateway": rights("direct", single="100", daily="150")}, funds=["anhong"])
    fee = {
        "kind": "fee",
        "fee": "custody",
        "fee_month": "2026-11",
        **designated("anhong", "custody"),
    }
    rows = [fee | {"amount": amount} for amount in ("101", "50", "100")] + [{"amount": "100"}]
    batch = [Submission(fields(value_date=today(), **row)) for row in rows]
    sent = send_direct(
        december.fund("anhong"), batch, by=december.user("gateway"), received_at=clock.now()
    )
    assert [each.unwrap().ground for each in sent] == ["over_limit", "", "fee_already_paid", ""]


def test_a_fee_that_has_since_been_borne_out_cannot_be_rejected_as_unchecked(story):
    story.at("2026-12-01 09:30")
    right, wrong = send_fee(story, "180000.00"), send_fee(story, "1.00", "custody")
    give(story, "anhong", "net_assets", NOVEMBER)
    with refused("ground_not_true"):
        story.reject(right, "fee_not_checked")
    assert story.reject(wrong, "fee_mismatch").state == "rejected"


def test_of_two_drafts_for_one_month_only_the_first_is_sent(december):
    stated = {
        "kind": "fee",
        "fee": "custody",
        "fee_month": "2026-11",
        **designated("anhong", "custody"),
    }
    first, second = (december.sign(december.draft("anhong", **stated), "checker") for _ in range(2))
    december.sign(first, "approver")
    with refused("fee_already_paid"):
        december.sign(second, "approver")


@pytest.mark.parametrize(
    ("fund", "fee", "amount", "warnings"),
    [
        ("xinyue", "sales_service", "11000.00", []),
        ("xinyue", "sales_service", "12000.01", ["fee_mismatch"]),
        ("huixuan", "contingent", "100.00", ["lots_not_recomputed"]),
        ("huixuan", "contingent", "180000.01", ["fee_mismatch", "lots_not_recomputed"]),
    ],
)
def test_some_fees_have_only_a_ceiling(december, fund, fee, amount, warnings):
    assert codes(send_fee(december, amount, fee, fund), "warn") == warnings


def test_xinyues_fees_are_raised_once_and_still_pass_two_operators(december):
    tasks.raise_fees()
    tasks.raise_fees()
    assert raised() == [
        ("xinyue", "management", Decimal("60000.00")),
        ("xinyue", "custody", Decimal("30000.00")),
    ]
    fee, other = Instruction.objects.order_by("pk")
    assert "青禾交易系统" in message(fee, "unsigned_figures")
    december.verify(fee, "unsigned_figures")
    with refused("same_person"):
        december.execute(fee, by="operator")
    assert (
        december.execute(fee).payee_account == designated("xinyue", "management")["payee_account"]
    )
    december.reject(other)
    tasks.raise_fees()
    assert len(raised()) == 2


def test_a_fee_is_raised_for_the_next_day_after_the_cut_off_and_not_after_the_window(december):
    december.at("2026-12-07 15:45")
    tasks.raise_fees()
    assert raised() == []
    december.at("2026-12-04 15:45")
    tasks.raise_fees()
    assert {(str(each.value_date), each.is_late) for each in Instruction.objects.all()} == {
        ("2026-12-07", False)
    }


def test_huixuan_pays_once_both_sides_agree_the_figure(december):
    def huixuans():
        tasks.raise_fees()
        return [each for each in raised() if each[0] == "huixuan"]

    figure = {"fund": "900006", "fee": "custody", "month": "2026-11", "amount": "60000.00"}
    proposed = december.api("maker").post("/agreed-fees", figure).json()
    assert huixuans() == []
    assert (
        "60,000.00" in december.browser("operator").get(f"/reviews/agreedfee/{proposed['id']}").text
    )
    december.api("operator").post(f"/agreed-fees/{proposed['id']}/confirm")
    assert huixuans() == huixuans() == [("huixuan", "custody", Decimal("60000.00"))]
    assert (
        december.api("maker").post("/agreed-fees", figure | {"fund": "900002"}).json()["code"]
        == "needs_instruction"
    )


def test_both_sides_are_reminded_of_what_is_unpaid_before_the_window_closes(december):
    def anhongs(name):
        return [
            a.text for a in december.alerts(name, "fee_window_closing") if a.fund.code == "900002"
        ]

    december.pay(send_fee(december, "180000.00"))
    december.at("2026-12-03 10:00")
    tasks.remind()
    assert anhongs("maker") == []
    december.at("2026-12-04 10:00")
    tasks.remind()
    tasks.remind()
    (text,) = anhongs("maker")
    assert anhongs("operator") == [text]
    assert ("2026-12-07" in text, "Custody fee" in text, "Management fee" in text) == (
        True,
        True,
        False,
    )


def test_net_assets_by_api_and_the_working(story):
    api = story.api("gateway")

    def management():
        return api.get("/funds/900002/fees", month="2026-11").json()["fees"][0]

    assert "2026-10-30" in management()["missing"]
    for changed in (22, 0):
        assert api.post(
            "/funds/900002/net-assets", {"file": attached(table(*NOVEMBER))}
        ).json() == {"days_changed": changed}
    assert management()["days"][0] == {
        "date": "2026-11-01",
        "net_assets": "365000000.00",
        "amount": "6000.00",
    }
    api.post("/funds/900002/net-assets", {"rows": [NOVEMBER[0] | {"net_assets": "620500000"}]})
    assert management()["amount"] == "192000.00"  # Friday's figure serves Sunday and Monday.
    for rows in ([{"date": "2026-12-22", "net_assets": "1"}], [{"day": "2026-11-30"}], []):
        assert api.post("/funds/900002/net-assets", {"rows": rows}).status_code == 422


def test_the_page_fills_in_the_instruction(december):
    maker = december.browser("maker")
    page = maker.get("/funds/900002/fees").text
    form = maker.get(unescape(re.search(r'href="(/drafts/new\?[^"]+)"', page)[1])).context["form"]
    assert maker.post("/drafts/new", form.typed).status_code == 302
    sent = december.sign(december.fund("anhong").drafts.get(), "checker", "approver").instruction
    assert (sent.amount, sent.fee_month, codes(sent, "warn")) == (180000, "2026-11", [])


def test_a_fee_that_named_no_month_may_have_paid_this_one(december):
    unnamed = send_fee(december, "1.00", fee_month="")
    assert unnamed.reference in message(send_fee(december, "180000.00"), "fee_not_checked")


def test_no_fee_is_raised_on_only_some_of_the_classes(story):
    story.at("2026-12-01 09:30")
    give(story, "xinyue", "net_assets", [row for row in NOVEMBER if row["share_class"] == "C"])
    tasks.raise_fees()
    assert raised() == []
    assert "class A" in message(send_fee(story, "1", fund="xinyue"), "fee_not_checked")


def test_net_assets_corrected_after_receipt_are_compared_again(december):
    fee = december.verify(send_fee(december, "180000.00"))
    december.at("2026-12-01 10:00")
    give(december, "anhong", "net_assets", [NOVEMBER[0] | {"net_assets": "620500000"}])
    with refused("unaccepted_findings"):
        december.execute(fee)
    assert "192,000.00" in message(december.execute(fee, "fee_mismatch"), "fee_mismatch")


@pytest.mark.parametrize(
    ("grant", "figures", "agreed"),
    [
        ({"kinds": ["expense"]}, 403, 403),
        ({"single": "59999.99"}, 200, 403),
        ({"single": "60000"}, 200, 201),
    ],
)
def test_a_grants_kinds_and_limit_hold_for_what_needs_no_signature(
    december, grant, figures, agreed
):
    december.authorize(
        {"maker": rights("maker", **grant), "approver": rights("maker", "approver")},
        funds=["900006"],
    )
    api = december.api("maker")
    figure = {"fund": "900006", "fee": "custody", "month": "2026-11", "amount": "60000.00"}
    assert api.post("/funds/900006/net-assets", {"rows": NOVEMBER}).status_code == figures
    assert api.post("/agreed-fees", figure).status_code == agreed


def test_an_agreed_fee_that_came_back_is_raised_on_a_new_figure(december):
    def agree():
        figure = {"fund": "900006", "fee": "custody", "month": "2026-11", "amount": "60000.00"}
        proposed = december.api("maker").post("/agreed-fees", figure).json()
        december.api("operator").post(f"/agreed-fees/{proposed['id']}/confirm")
        tasks.raise_fees()
        return december.fund("huixuan").instructions.order_by("pk")

    december.credit(
        "60000.00", "huixuan", returns=december.pay(agree().get(), "unsigned_figures").pk
    )
    december.at("2026-12-02 09:30")
    assert [each.state for each in agree()] == ["executed", "received"]
