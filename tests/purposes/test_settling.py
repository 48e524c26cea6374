"""Net settlement, dividends, clearing notices and correction notices."""

import io
from datetime import date

import pytest
from pypdf import PdfReader

from instructions.models import Instruction
from instructions.purposes import tasks
from instructions.purposes.corrections import raise_correction
from instructions.purposes.dividends import propose_plan
from instructions.purposes.models import Correction
from tests.purposes.support import designated, give, message, plan, registrar
from tests.story import MONDAY, TUESDAY, codes, fields, moment, refused, table

# Under anhong, Monday pays 900 - 200 and Tuesday receives 5,000 - 100.
FIGURES = [
    registrar("2026-12-16", redemption="900"),
    registrar("2026-12-17", subscription="200", redemption="100"),
    registrar("2026-12-18", subscription="5000"),
]


def reminders_at(story, now, kind, name="maker"):
    story.at(now)
    tasks.remind()
    return len(story.alerts(name, kind))


def redeem(story, amount, fund="anhong", **changes):
    return story.send(
        fund, kind="redemption", amount=amount, **designated(fund, "redemption"), **changes
    )


def test_a_redemption_is_checked_against_the_net_amount(story):
    unchecked = redeem(story, "700")
    assert "2026-12-16" in message(unchecked, "netting_not_checked")
    story.reject(unchecked, "netting_not_checked")
    assert "lags" in message(redeem(story, "700", "huixuan"), "netting_not_checked")
    give(story, "anhong", "registrar", FIGURES)

    assert codes(redeem(story, "700"), "warn") == []
    assert "works out 0.00" in message(redeem(story, "0.01"), "netting_mismatch")
    assert "receives 4,900.00" in message(
        redeem(story, "1", value_date=TUESDAY), "netting_mismatch"
    )


def test_a_mismatch_is_a_ground_only_while_it_is_true(story):
    give(story, "anhong", "registrar", FIGURES)
    mistake, right = redeem(story, "7000"), redeem(story, "700")
    assert codes(right, "warn") == ["netting_mismatch"]
    story.reject(mistake, "netting_mismatch")
    with refused("ground_not_true"):
        story.reject(right, "netting_mismatch")


def test_figures_corrected_after_receipt_are_compared_again(story):
    give(story, "anhong", "registrar", FIGURES)
    sent = story.verify(redeem(story, "700"))
    give(story, "anhong", "registrar", [registrar("2026-12-16", redemption="290")])
    with refused("unaccepted_findings"):
        story.execute(sent)
    assert "works out 90.00" in message(story.now(sent), "netting_mismatch")


def test_only_what_came_back_of_a_redemption_is_due_again(story):
    give(story, "anhong", "registrar", FIGURES)
    story.credit("50", "anhong", returns=story.pay(redeem(story, "700")).pk)
    assert codes(redeem(story, "50"), "warn") == []


def test_one_click_signs_the_amount_that_was_shown(story):
    maker, path = story.browser("maker"), "/funds/900002/netting"
    maker.post(path, {"action": "figures", "pasted": table(*FIGURES)})
    assert 'value="700.00"' in maker.get(path).text
    assert maker.post(path, {"action": "pay", "day": MONDAY, "seen": "600.00"}).status_code == 409
    for _click in range(2):
        maker.post(path, {"action": "pay", "day": MONDAY, "seen": "700.00"})

    sent = story.sign(story.fund("anhong").drafts.get(), "checker", "approver").instruction
    assert (sent.kind, sent.amount, codes(sent, "warn")) == ("redemption", 700, [])


@pytest.mark.parametrize(("credited", "alerts"), [("4900", 0), ("4899.99", 1)])
def test_a_late_net_receipt(story, credited, alerts):
    give(story, "anhong", "registrar", FIGURES)
    assert reminders_at(story, f"{TUESDAY} 15:00", "net_receipt_late") == 0
    story.credit(credited, "anhong")
    assert reminders_at(story, f"{TUESDAY} 15:01", "net_receipt_late") == alerts


def test_late_figures(story):
    give(story, "anhong", "registrar", FIGURES)
    assert reminders_at(story, f"{TUESDAY} 14:00", "figures_late") == 0
    assert reminders_at(story, f"{TUESDAY} 14:01", "figures_late", "operator") == 1


def review(story, **changes):
    sent = story.api("maker").post("/dividend-plans", plan(**changes)).json()
    decided = story.api("operator").post(f"/dividend-plans/{sent['id']}/confirm").json()
    return decided.get("code") or decided["state"]


@pytest.mark.parametrize(
    ("changes", "result"),
    [
        ({"per_unit": "0.2000"}, "confirmed"),
        ({"per_unit": "0.2001", "distributable": "0.3"}, "below_par"),
        ({"per_unit": "0.1", "distributable": "0.09"}, "above_profit"),
        ({"per_unit": "0.0200"}, "confirmed"),
        ({"total": "1500000.00"}, "confirmed"),
        ({"total": "1500000.01"}, "above_entitlement"),
        ({"per_unit": "0.0199"}, "below_least_share"),
        ({"fund": "900004", "per_unit": "0.0999"}, "below_least_share"),
        (
            {"fund": "900004", "currency": "USD", "unit_value": "0.5", "per_unit": "0.1"},
            "confirmed",
        ),
        ({"base_date": "2026-11-30"}, "confirmed"),
        ({"base_date": "2026-11-27"}, "dividend_too_late"),
    ],
)
def test_a_dividend_plan_is_held_to_the_terms(story, changes, result):
    assert review(story, **changes) == result


def test_units_have_one_plan_for_a_base_date(story):
    results = [
        review(story, reference=f"FH-{n}", share_class=name)
        for n, name in enumerate(("A", "C", "C", ""))
    ]
    assert results == ["confirmed", "confirmed", "plan_exists", "plan_exists"]


def test_anhong_allows_six_dividends_a_year(story):
    results = [
        review(story, reference=f"FH-{day}", base_date=f"2026-12-{day:02}") for day in range(1, 8)
    ]
    assert results == ["confirmed"] * 6 + ["too_many_dividends"]


def test_a_dividend_is_paid_against_its_plan(story):
    def warnings(amount, **changes):
        payee = designated("anhong", "dividend")
        sent = story.send("anhong", kind="dividend", plan="FH-1", amount=amount, **payee, **changes)
        story.reject(sent)
        return codes(sent, "warn")

    assert warnings("500000") == ["no_dividend_plan"]
    review(story)
    assert warnings("500000") == []
    assert warnings("500000.01") == ["dividend_mismatch"]
    assert warnings("500000", value_date="2027-01-06") == ["dividend_too_late"]


def clearing(story, fund="900006", **changes):
    stated = fields(fund=fund, kind="clearing", **designated(fund, "clearing")) | changes
    return Instruction.objects.get(
        pk=story.api("clerk").post("/clearing-notices", stated).json()["id"]
    )


def test_a_clearing_notice_needs_no_signature_but_three_operators(story):
    notice = clearing(story)
    assert (notice.state, notice.signatures.count()) == ("received", 0)
    with refused("same_person"):
        story.verify(notice, by="clerk")
    story.verify(notice)
    with refused("same_person"):
        story.execute(notice, by="clerk")
    assert story.execute(notice).state == "executed"


def test_a_clearing_notice_goes_nowhere_else_and_is_no_other_kind(story):
    assert clearing(story, payee_account="0200000000000000009").ground == "payee_not_designated"
    assert story.api("clerk").post("/clearing-notices", fields(kind="payment")).status_code == 422
    assert (
        story.send(kind="clearing", **designated("900001", "clearing")).ground == "kind_not_allowed"
    )


@pytest.mark.parametrize(
    ("kind", "due"), [("clearing", "11:00"), ("hk_trade", "14:00"), ("hk_other", "09:30")]
)
def test_the_manager_is_told_before_the_cash_must_be_there(story, kind, due):
    clearing(story, kind=kind, amount="100000000.01", value_date=TUESDAY)
    assert f"{TUESDAY} {due}" in story.alerts("maker", "clearing_notice")[0].text
    assert reminders_at(story, "16:30", "clearing_cash_needed") == 1
    story.sweep_at(f"{TUESDAY} 00:01")
    assert reminders_at(story, f"{TUESDAY} {due}", "clearing_cash_needed") == 2
    assert reminders_at(story, f"{TUESDAY} {due}:01", "clearing_cash_late", "operator") == 1


def test_nobody_is_chased_for_cash_that_is_there(story):
    clearing(story, value_date=TUESDAY)
    assert reminders_at(story, "16:30", "clearing_cash_needed") == 0


def test_a_clearing_notice_through_the_page(story):
    account = designated("huixuan", "clearing")["payee_account"]
    typed = fields(kind="hk_trade", currency="CNY", payee_account=account) | {"action": "clearing"}
    story.browser("clerk").post("/funds/900006/clearing", typed)
    notice = Instruction.objects.get()
    assert (notice.state, notice.payee_name) == ("received", "示例登记结算公司备付金账户")


def test_a_correction_notice_from_a_finding_to_the_regulator(story):
    trade = story.send("anhong", kind="interbank")
    operator = story.browser("operator")
    path = f"/funds/900002/corrections?instruction={trade.pk}&finding=counterparty_not_listed"
    assert "no list of counterparties" in operator.get(path).text
    operator.post(
        path, {"action": "raise", "breach": "对手方不在名单内", "correct_by": "2026-12-23"}
    )
    notice = Correction.objects.get()
    assert (notice.instruction, notice.reply_due) == (trade, moment(f"{TUESDAY} 09:00"))

    assert reminders_at(story, f"{TUESDAY} 09:00", "reply_overdue") == 0
    assert reminders_at(story, f"{TUESDAY} 09:01", "reply_overdue") == 1
    story.browser("maker").post(
        notice.get_absolute_url(), {"action": "reply", "text": "正在更新名单"}
    )
    assert reminders_at(story, "2026-12-23 17:00", "correction_overdue", "operator") == 0
    assert reminders_at(story, "2026-12-23 17:01", "correction_overdue", "operator") == 1

    printed = story.browser("auditor").get(f"/corrections/{notice.pk}/pdf").content
    text = PdfReader(io.BytesIO(printed)).pages[0].extract_text()
    assert all(
        part in text
        for part in ("对手方不在名单内", "正在更新名单", "must be reported", trade.reference)
    )


def test_one_corrected_in_time_is_not_reported_and_its_record_stands(story):
    api = story.api("operator")
    path = "/corrections/{id}/corrected".format(
        **api.post(
            "/corrections", {"fund": "900001", "breach": "超比例", "correct_by": TUESDAY}
        ).json()
    )
    assert api.post(path, {"text": "已调整"}).status_code == 200
    assert api.post(path, {"text": "改写"}).status_code == 409
    assert reminders_at(story, "2026-12-24 10:00", "correction_overdue") == 0
    assert api.get("/corrections").json()["items"][0]["must_be_reported"] is False


def test_an_unlawful_instruction_opens_a_notice_to_be_reported(story):
    story.reject(story.send(), "unlawful")
    (notice,) = story.api("director").get("/corrections").json()["items"]
    assert notice["must_be_reported"]
    assert len(story.alerts("operator", "report_to_regulator")) == 1


def test_dividend_plans_and_clearing_notices_can_be_exported(story):
    def exported(path):
        return story.browser("auditor").get(path, {"export": "csv"}).getvalue().decode()

    review(story)
    notice, other = clearing(story), story.send("huixuan")
    assert "0.0500" in exported("/funds/900002/dividends")
    listed = exported("/funds/900006/clearing")
    assert (notice.reference in listed, other.reference in listed) == (True, False)


def test_a_breach_raised_again_as_major_is_not_taken_for_a_repeat(story):
    stated = {"breach": "超限", "correct_by": date(2026, 12, 23), "by": story.user("operator")}
    minor, again, major = (
        raise_correction(story.fund(), major=major, **stated) for major in (False, False, True)
    )
    assert minor == again != major
    assert len(story.alerts("operator", "report_to_regulator")) == 1


def test_what_awaits_review_is_exported_with_the_open_corrections(story):
    propose_plan(story.fund("anhong"), plan(reference="FH-9"), by=story.user("maker"))
    raise_correction(
        story.fund(),
        breach="=超限",
        correct_by=date(2026, 12, 23),
        major=False,
        by=story.user("clerk"),
    )
    _, waiting, correction = (
        story.browser("auditor").get("/reviews?export=csv").getvalue().decode().splitlines()
    )
    assert "Dividend plan FH-9" in waiting
    assert correction.endswith("2026-12-23 17:00:00,'=超限")


def test_the_legs_of_each_settlement_day_are_exported(story):
    give(story, "anhong", "registrar", FIGURES)
    exported = story.browser("clerk").get("/funds/900002/netting?export=csv").getvalue().decode()
    assert f"{MONDAY},Redemption,2026-12-16,-900.00" in exported
    assert f"{TUESDAY},Subscription,2026-12-18,5000.00" in exported
