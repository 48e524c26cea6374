import pytest

from custody.parties.models import Side
from instructions import deadlines
from instructions.operations import pausing, sweeping
from rulebook.terms import shipped_source
from tests.purposes.support import designated
from tests.story import AFTER_THE_CLOSE, TUESDAY, codes, moment, refused, standing


def test_on_time_and_funded_goes_overdue_once_and_can_still_be_paid(story):
    instruction = story.send(arrive_by="14:00")
    story.sweep_at("14:00")
    assert "overdue" not in codes(story.now(instruction))
    for at in ("14:00:01", "14:00:02", f"{TUESDAY} 09:00"):
        story.sweep_at(at)
    assert standing(story, instruction) == ("received", "custodian")
    assert [len(story.alerts(name, "overdue")) for name in ("operator", "maker", "outsider")] == [
        1,
        1,
        0,
    ]
    assert story.pay(instruction).state == "executed"


def test_a_late_one_expires_at_the_close_and_frees_its_cash(story):
    story.leave("100")
    late, tomorrows = (
        story.send(amount="100", arrive_by="10:00"),
        story.send(amount="100", value_date=TUESDAY),
    )
    story.sweep_at("17:00")
    assert standing(story, late) == ("received", "")
    story.sweep_at(f"{TUESDAY} 09:00")  # The first sweep after an outage.
    assert standing(story, late) == ("expired", "manager")
    assert [len(story.alerts(name, "expired")) for name in ("operator", "maker")] == [1, 1]
    assert story.now(tomorrows).is_funded()
    assert not story.alerts("maker", "short_of_cash")


@pytest.mark.parametrize(("kind", "side"), [("payment", "manager"), ("redemption", "undetermined")])
def test_one_short_of_cash_expires(story, kind, side):
    story.leave("1")
    instruction = story.send(kind=kind, **designated("900001", "redemption"))
    story.sweep_at(AFTER_THE_CLOSE)
    assert standing(story, instruction) == ("expired", side)


def test_expiry_needs_no_sweep(story):
    instruction = story.verify(story.send(arrive_by="10:00"), "late")
    story.at(AFTER_THE_CLOSE)
    with refused("wrong_state"):
        story.execute(instruction)
    assert standing(story, instruction) == ("expired", "manager")


@pytest.mark.parametrize(("sent", "side"), [("16:45", "custodian"), ("16:45:01", "undetermined")])
def test_the_custodian_needs_its_handling_time(story, sent, side):
    story.at(sent)
    instruction = story.send("pyramid")
    story.sweep_at(AFTER_THE_CLOSE)
    assert standing(story, instruction) == ("received", side)


def test_time_spent_waiting_for_the_manager_is_not_the_custodians(story):
    instruction = story.send()
    story.do(pausing.hold, instruction, "operator", reason="缺发票", waits_for=Side.MANAGER)
    story.at("16:50")
    story.do(pausing.release, instruction, "operator")
    story.sweep_at(AFTER_THE_CLOSE)
    assert standing(story, instruction) == ("received", "undetermined")


@pytest.mark.parametrize("side", Side)
def test_a_hold_escalates_and_wins_over_expiry(story, side):
    late = story.send(arrive_by="10:00")
    story.do(pausing.hold, late, "operator", reason="待核实", waits_for=side)
    story.sweep_at(AFTER_THE_CLOSE)
    story.sweep_at(f"{TUESDAY} 09:00")
    assert (standing(story, late), len(story.alerts("operator", "escalated"))) == (
        ("received", side),
        1,
    )
    story.do(pausing.release, late, "operator")
    assert standing(story, late) == ("expired", side)


def test_a_hold_after_the_deadline_does_not_shift_the_blame(story):
    instruction = story.send(arrive_by="14:00")
    story.at("14:05")
    story.do(pausing.hold, instruction, "operator", reason="缺发票", waits_for=Side.MANAGER)
    story.sweep_at(AFTER_THE_CLOSE)
    assert standing(story, instruction) == ("received", "custodian")


def test_an_unanswered_revocation_escalates(story):
    instruction = story.send()
    story.do(pausing.request_revocation, instruction, "gateway", reason="有误")
    story.sweep_at(AFTER_THE_CLOSE)
    assert standing(story, instruction) == ("received", "manager")
    assert not story.alerts("maker", "overdue")


def test_terms_can_carry_over_in_place_of_expiry(story):
    story.change_terms(shipped_source("standard") + '[execution]\ncarry_over = { clause = "9" }')
    story.at("15:30")
    instruction = story.verify(story.send(), "late")
    story.sweep_at(AFTER_THE_CLOSE)
    stored = story.now(instruction)
    assert (stored.state, stored.execute_by, stored.is_funded()) == (
        "verified",
        moment(f"{TUESDAY} 17:00"),
        False,
    )
    resent = story.send(value_date=TUESDAY, payee_account=instruction.payee_account)
    assert codes(resent, "warn") == ["possible_duplicate"]
    with refused("not_due"):
        story.execute(instruction)
    story.sweep_at(f"{TUESDAY} {AFTER_THE_CLOSE}")
    assert "overdue" in codes(story.execute(instruction))


def test_those_who_can_still_sign_are_reminded_30_and_10_minutes_before(story):
    story.sign(story.draft(amount="20000000"), "checker")
    counts = []
    for at in ("14:29:59", "14:30", "14:40", "14:50", "14:59", "15:10"):
        story.sweep_at(at)
        counts.append(len(story.alerts("director", "sign_soon")))
    assert counts == [0, 1, 1, 2, 2, 2]
    assert not any(
        story.alerts(name, "sign_soon") for name in ("maker", "checker", "approver", "operator")
    )


def test_operators_are_reminded_before_execute_by(story):
    story.send(arrive_by="14:00")
    for at in ("13:30", "13:31", "13:50"):
        story.sweep_at(at)
    assert (len(story.alerts("clerk", "execute_soon")), story.alerts("maker", "execute_soon")) == (
        2,
        [],
    )


@pytest.mark.parametrize(("back_at", "reminders"), [("14:55", 1), ("15:05", 0)])
def test_after_an_outage_only_reminders_that_help_are_sent(story, back_at, reminders):
    story.draft()
    story.send(arrive_by="15:00")
    story.sweep_at(back_at)
    assert [
        len(story.alerts("checker", "sign_soon")),
        len(story.alerts("clerk", "execute_soon")),
    ] == [reminders] * 2
    assert sweeping.sweep() == 0


def test_one_that_fails_does_not_stop_the_rest(story, monkeypatch, caplog):
    broken, beside, elsewhere = story.send(), story.send(), story.send("900002")
    look = deadlines._look
    with monkeypatch.context() as patch:
        patch.setattr(
            deadlines, "_look", lambda d, i, *cash: 1 / 0 if i == broken else look(d, i, *cash)
        )
        story.sweep_at(AFTER_THE_CLOSE)
    assert ["overdue" in codes(story.now(i)) for i in (broken, beside, elsewhere)] == [
        False,
        True,
        True,
    ]
    assert broken.subject in caplog.text
    sweeping.sweep()
    assert "overdue" in codes(story.now(broken))


def test_a_fund_that_fails_does_not_stop_the_others(story, monkeypatch):
    broken, other = story.send(), story.send("900002")
    monkeypatch.setattr(sweeping, "remind_signers", lambda work, fund: 1 / (fund != broken.fund))
    story.sweep_at(AFTER_THE_CLOSE)
    assert ["overdue" in codes(story.now(i)) for i in (broken, other)] == [False, True]
