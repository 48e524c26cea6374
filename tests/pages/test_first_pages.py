import pytest

from instructions.operations import drafting, pausing
from instructions.pages import queue, review
from tests.story import MONDAY, TUESDAY, moment


def stops(page):
    """Each cut-off drawn, with the number open before it."""
    return {f"{stop.at:%H:%M}": stop.count for stop in page.context["cut_offs"].stops}


def matters(page):
    return {str(each.label): (each.number, each.due) for each in page.context["matters"]}


@pytest.mark.parametrize(
    ("name", "path"),
    [("maker", "/to-sign"), ("clerk", "/queue"), ("auditor", "/today"), ("admin", "/today")],
)
def test_each_roles_first_page_draws_the_terms_cut_offs(story, name, path):
    page = story.browser(name).get("/", follow=True)
    assert page.redirect_chain == [(path, 302)]
    assert list(stops(page)) == ["10:00", "14:00", "15:00", "15:30", "16:30", "17:00"]


def test_a_cut_offs_count_is_the_length_of_the_list_that_it_links_to(story):
    for arrival in ("10:15", "10:45", "14:00", "14:00", None):
        story.send(arrive_by=arrival)
    story.send(value_date=TUESDAY)
    story.pay(story.send(arrive_by="14:00"))
    story.at("11:00")
    clerk = story.browser("clerk")
    page = clerk.get("/queue")
    assert stops(page) == {"10:45": 2, "14:00": 4, "15:00": 4, "15:30": 4, "16:30": 4, "17:00": 5}
    assert page.context["cut_offs"].stops[0].since == moment("10:15")
    for at, count in stops(page).items():
        link = f"/queue?by={MONDAY}T{at}:00"
        assert (link in page.text, len(clerk.get(link).context["page"])) == (True, count)


def test_a_crowded_day_keeps_its_first_cut_offs_and_its_last(story):
    for minute in range(10):
        story.send(arrive_by=f"11:0{minute}")
    drawn = stops(story.browser("clerk").get("/queue"))
    assert list(drawn.items())[-2:] == [("11:04", 5), ("17:00", 10)]


@pytest.mark.parametrize("day", ["2026-12-26", "2031-01-06"])
def test_a_day_off_or_unknown_has_no_cut_offs(story, day):
    story.at(f"{day} 09:30")
    assert "No more cut-offs today." in story.browser("clerk").get("/queue").text


def test_next_is_the_most_urgent_that_this_operator_can_take_further(story):
    story.do(pausing.hold, story.send(arrive_by="13:30"), "clerk", reason="核实")
    verified, received = story.verify(story.send(arrive_by="14:00")), story.send()
    nexts = [story.browser(name).get("/queue").context["next"] for name in ("clerk", "operator")]
    assert nexts == [verified, received]


def test_a_signer_sees_what_is_theirs_and_what_is_coming(story):
    early = story.draft(arrive_by="14:00")
    checked = story.sign(story.draft(), "checker")
    approver = story.browser("approver")
    page = approver.get("/to-sign")
    assert (page.context["next"], list(page.context["others"])) == (checked, [early])
    assert (stops(page)["10:30"], stops(page)["15:00"]) == (1, 2)
    narrowed = approver.get("/to-sign", {"by": f"{MONDAY}T10:30"}).context
    assert (list(narrowed["waiting"]), list(narrowed["others"])) == ([], [early])


def test_a_maker_sees_what_was_sent_back_until_it_is_entered_again(story):
    draft = story.draft()
    story.do(drafting.stop_drafts, draft, "checker", reason="账号有误", send_back=True)
    maker = story.browser("maker")
    assert "账号有误" in maker.get("/to-sign").text
    assert not story.browser("checker").get("/to-sign").context["sent_back"]
    story.draft(reference=draft.reference)
    assert not maker.get("/to-sign").context["sent_back"]


def test_yesterdays_draft_waits_for_nobody(story):
    draft = story.draft()
    story.at(f"{TUESDAY} 09:00")
    page = story.browser("maker").get("/to-sign")
    assert (list(page.context["lapsed"]), list(page.context["others"])) == ([draft], [])
    assert set(stops(page).values()) == {0}


def test_the_auditor_and_the_administrator_each_get_their_own_matters(story):
    story.send(arrive_by="10:00")
    story.at("10:01")
    page = story.browser("auditor").get("/today")
    assert next(iter(matters(page).items())) == (
        "Open past the time to execute",
        (1, moment("10:00")),
    )
    story.user("clerk").organisation.users.filter(username__in=["clerk", "operator"]).update(
        deactivated_at=moment("10:00")
    )
    page = story.browser("admin").get("/today")
    assert matters(page)["Custodians with fewer than two operators"] == (1, None)
    assert set(stops(page).values()) == {0}


def test_the_queue_is_narrowed_by_its_address(story):
    wanted = story.verify(story.send("900002", amount="77.70"))
    story.send("900002", amount="77.70", value_date=TUESDAY)
    story.verify(story.send(amount="77.70"))
    story.verify(story.send("900002"))
    clerk = story.browser("clerk")
    page = clerk.get("/queue", {"q": "77.7", "fund": "900002", "show": "execute"})
    assert list(page.context["page"]) == [wanted]
    for nonsense in ({"by": "soon"}, {"q": "\0"}, {"fund": "\0"}):
        assert not clerk.get("/queue", nonsense).context["page"]


def test_a_whole_tab_is_reviewed_as_it_was_shown_and_confirmed_only_by_id(story, monkeypatch):
    monkeypatch.setattr(queue, "PAGE_SIZE", 2)
    sent = [story.send(amount="10") for _ in range(3)]
    story.send("900002")
    clerk, address = story.browser("clerk"), "?show=verify&fund=900001"
    page = clerk.get(f"/queue{address}")
    assert "Select all 3 in this tab" in page.text
    story.send()
    asked = {"step": "verify", "whole_tab": page.context["newest"]}
    form = clerk.post(f"/queue/review{address}", asked).context["form"]
    assert (form.ready, form.totals) == (sent, {"CNY": 30})

    monkeypatch.setattr(review, "MOST_AT_ONCE", 2)
    assert "the most urgent 2" in clerk.post(f"/queue/review{address}", asked).text
    done = clerk.post(f"/queue/review{address}", asked | {"confirmed": 1, "ids": sent[0].pk})
    assert done.url == f"/queue{address}"
    assert [story.now(each).state for each in sent] == ["verified", "received", "received"]
