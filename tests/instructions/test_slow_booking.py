"""Cash that is at the bank, but not yet in the book, when a deadline passes."""

import pytest

from custody.documents.uploads import Upload
from custody.parties.models import Side
from instructions.operations import credits, pausing, receiving, sweeping
from instructions.operations.intake import Submission
from tests.evidence.support import checked
from tests.story import AFTER_THE_CLOSE, PNG, TUESDAY, codes, fields, moment, standing


class TestAnUnconfirmedCredit:
    @pytest.fixture
    def short(self, story):
        story.leave("1")
        return story.send(amount="101")

    def test_that_would_fund_it_keeps_it_open(self, story, short):
        credit = story.enter_credit("100")
        story.sweep_at(AFTER_THE_CLOSE)
        assert standing(story, short) == ("received", "custodian")
        story.confirm_credit(credit)
        assert "overdue" in codes(story.pay(short))

    def test_that_would_fund_one_keeps_only_one_open(self, story, short):
        second = story.send(amount="101")
        story.enter_credit("100")
        story.sweep_at(AFTER_THE_CLOSE)
        assert [standing(story, each)[0] for each in (short, second)] == ["received", "expired"]

    def test_that_is_too_small_does_not(self, story, short):
        story.enter_credit("99.99")
        story.sweep_at(AFTER_THE_CLOSE)
        assert standing(story, short) == ("expired", "manager")

    def test_of_the_next_day_does_not(self, story, short):
        mondays = story.enter_credit("100")
        story.sweep_at(f"{TUESDAY} 10:00")
        story.enter_credit("100")
        credits.cancel_credit(mondays, by=story.user("clerk"))
        assert standing(story, short) == ("expired", "manager")

    def test_lets_the_sweep_rest_once_a_hold_is_released(self, story, short):
        story.do(pausing.hold, short, "operator", reason="待核实")
        story.enter_credit("100")
        story.sweep_at(AFTER_THE_CLOSE)
        story.do(pausing.release, short, "operator")
        assert (standing(story, short)[0], sweeping.sweep()) == ("received", 0)

    def test_that_is_cancelled_lets_it_expire(self, story, short):
        credit = story.enter_credit("100")
        story.sweep_at(AFTER_THE_CLOSE)
        credits.cancel_credit(credit, by=story.user("clerk"))
        assert standing(story, short) == ("expired", "manager")


class TestSlowBooking:
    @pytest.fixture
    def short(self, story):
        story.leave("20")
        story.at("09:30")
        return story.send(amount="30")

    @pytest.mark.parametrize(("reached", "side"), [("14:30", "custodian"), ("15:45", "manager")])
    def test_after_an_expiry_can_correct_who_is_responsible(self, story, reached, side):
        story.leave("1", "xinyue")
        instruction = story.send("xinyue", amount="101")
        story.sweep_at(AFTER_THE_CLOSE)
        story.credit("100", "xinyue", reached=reached)
        assert standing(story, instruction) == ("expired", side)

    def test_of_too_little_is_not_helped_out_by_cash_that_came_after_the_close(self, story, short):
        story.at("10:00")
        small = story.enter_credit("1")
        story.sweep_at(f"{TUESDAY} 09:00")
        story.credit("30")
        story.confirm_credit(small)
        assert standing(story, short) == ("expired", "manager")
        assert not story.alerts("maker", "reconsidered")

    def test_stays_the_custodians_fault_when_tomorrow_takes_the_cash(self, story, short):
        story.at("15:45")
        credit = story.enter_credit("15")
        story.sweep_at(AFTER_THE_CLOSE)
        story.sweep_at(f"{TUESDAY} 09:00")
        story.send(amount="15", value_date=TUESDAY)
        story.confirm_credit(credit)
        assert standing(story, short) == ("expired", "custodian")
        assert not story.alerts("maker", "reconsidered")

    @pytest.mark.parametrize("booked", ["15:45", f"{TUESDAY} 09:00"])
    @pytest.mark.parametrize(("reached", "side"), [("10:00", "custodian"), ("14:31", "manager")])
    def test_that_lets_a_later_one_take_the_cash(self, story, short, booked, reached, side):
        story.at("14:30")
        story.pay(story.send(amount="15"))
        story.at(booked)
        story.credit("10", reached=reached)
        story.sweep_at(f"{TUESDAY} 10:00")
        assert standing(story, short) == ("expired", side)

    def test_excuses_only_as_many_as_the_cash_would_have_funded(self, story, short):
        second = story.send(amount="30")
        story.sweep_at(AFTER_THE_CLOSE)
        story.credit("10", reached="10:00")
        assert [standing(story, each)[1] for each in (short, second)] == ["custodian", "manager"]

    def test_of_a_charge_can_show_that_the_cash_was_never_there(self, story, short):
        story.sweep_at(AFTER_THE_CLOSE)
        story.credit("10", reached="10:00")
        story.credit("1", reached="09:45", is_charge=True)
        assert standing(story, short) == ("expired", "manager")

    def test_is_not_suspected_when_a_charge_takes_its_cash(self, story):
        story.leave("100")
        first = story.send(amount="50")
        story.pay(story.send(amount="50"))
        story.at("09:45")
        story.credit("1", is_charge=True)
        story.sweep_at(AFTER_THE_CLOSE)
        assert standing(story, first) == ("expired", "manager")

    def test_of_cash_that_came_before_the_value_date(self, story):
        story.leave("1")
        instruction = story.send(amount="101", value_date=TUESDAY, arrive_by="10:00")
        story.sweep_at(f"{TUESDAY} 17:30")
        story.credit("100", reached="10:00")
        assert standing(story, instruction) == ("expired", "custodian")

    def test_of_cash_that_came_before_the_fax(self, story):
        story.leave("1", "xinyue")
        story.at("15:40")
        instruction = receiving.key_in(
            story.fund("xinyue"),
            Submission(fields(amount="101"), [Upload("scan.png", PNG)]),
            signed_by=[story.user(name) for name in ("maker", "checker", "approver")],
            arrived_at=moment("14:00"),
            by=story.user("clerk"),
        ).unwrap()
        story.sweep_at("17:30")
        story.credit("100", "xinyue", reached="10:00")
        assert standing(story, instruction) == ("expired", "custodian")

    def test_is_judged_the_same_after_an_outage(self, story, short):
        tuesdays = story.send(amount="30", value_date=TUESDAY)
        story.sweep_at("2026-12-23 09:00")
        story.credit("10", reached=f"{TUESDAY} 10:00")
        assert [standing(story, each)[1] for each in (short, tuesdays)] == ["manager", "custodian"]


class TestACreditAwaitedAtTheArrivalTime:
    @pytest.fixture
    def short(self, story):
        story.leave("1")
        return story.send(amount="101", arrive_by="14:00")

    def test_is_escalated_then(self, story, short):
        credit = story.enter_credit("100")
        story.sweep_at("14:00")
        assert standing(story, short) == ("received", "")
        story.sweep_at("14:00:01")
        assert standing(story, short) == ("received", "custodian")
        story.confirm_credit(credit)
        assert "overdue" in codes(story.pay(short))
        assert len(story.alerts("operator", "escalated")) == 1

    def test_is_not_if_the_cash_came_too_late_to_count(self, story, short):
        story.at("11:00")
        story.enter_credit("100")
        story.sweep_at("14:00:01")
        assert standing(story, short) == ("received", "")
        assert sweeping.sweep() == 0

    def test_and_cancelled_leaves_it_to_expire(self, story, short):
        credit = story.enter_credit("100")
        story.sweep_at("14:00:01")
        credits.cancel_credit(credit, by=story.user("clerk"))
        assert standing(story, short) == ("received", "")
        story.sweep_at(AFTER_THE_CLOSE)
        assert standing(story, short) == ("expired", "manager")

    def test_and_cancelled_is_journalled(self, story, short, vault):
        credit = story.enter_credit("100")
        story.sweep_at("14:00:01")
        credits.cancel_credit(credit, by=story.user("clerk"))
        assert story.journal(short)[-1].action == "instruction.escalation_ended"
        checked()

    @pytest.mark.parametrize("side", Side)
    def test_and_cancelled_does_not_hide_a_hold(self, story, short, side):
        credit = story.enter_credit("100")
        story.sweep_at("14:00:01")
        story.do(pausing.hold, short, "operator", reason="待核实", waits_for=side)
        credits.cancel_credit(credit, by=story.user("clerk"))
        story.sweep_at(AFTER_THE_CLOSE)
        assert standing(story, short) == ("received", side)

    def test_belongs_to_the_first_in_line(self, story):
        story.leave("1")
        first, timed = story.send(amount="101"), story.send(amount="101", arrive_by="14:00")
        story.enter_credit("100")
        story.sweep_at("14:00:01")
        story.sweep_at(AFTER_THE_CLOSE)
        assert standing(story, first) == ("received", "custodian")
        assert standing(story, timed) == ("expired", "manager")
