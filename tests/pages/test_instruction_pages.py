import re
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from custody.documents.models import Document
from instructions.models import Draft, Instruction
from instructions.operations import drafting, pausing
from rulebook.authority import SigningRole, Step
from tests.story import PNG, TUESDAY, fields, steps


def typed(**changes):
    return fields(kind="payment", currency="CNY") | changes


def offered(story, name, form):
    return [
        action.name
        for action in story.browser(name).get(form.get_absolute_url()).context["actions"]
    ]


def test_bad_input_gets_errors_beside_the_fields_keeps_what_was_typed_and_stores_nothing(story):
    data = typed(
        amount="1.001",
        value_date="2026-12-26",
        payee_bank_code="1",
        purpose="",
        remark='保留"这段"',
    )
    page = story.browser("maker").post(
        "/drafts/new", data | {"attachments": SimpleUploadedFile("a.png", PNG)}
    )
    assert page.status_code == 422
    assert set(re.findall(r'id="id_(\w+)_error"', page.text)) == {
        "amount",
        "value_date",
        "payee_bank_code",
        "purpose",
    }
    assert 'value="1.001"' in page.text
    assert 'value="保留&quot;这段&quot;"' in page.text
    assert not Draft.objects.exists()
    assert not Document.objects.exists()


def test_a_used_reference_is_an_error_beside_its_field(story):
    page = story.browser("maker").post("/drafts/new", typed(reference=story.send().reference))
    assert (page.status_code, 'id="id_reference_error"' in page.text) == (409, True)


def test_a_double_click_sends_once(story):
    maker, data = story.browser("maker"), typed()
    assert maker.post("/drafts/new", data).url == maker.post("/drafts/new", data).url
    draft, approver = story.sign(Draft.objects.get(), "checker"), story.browser("approver")
    first, second = (approver.post(draft.get_absolute_url(), {"action": "sign"}) for _ in range(2))
    assert (first.url, second.status_code) == (Instruction.objects.get().get_absolute_url(), 409)


def test_the_preview(story):
    data = typed(fund="900002", amount="120000000", arrive_by="14:00")
    text = story.browser("maker").post("/drafts/preview", data).text
    for expected in (
        "人民币壹亿贰仟万元整",
        "2026-12-21 10:30",
        "七(二)5",
        "100,000,000.00",
        "will wait for cash",
        "顾远山",
    ):
        assert expected in text
    assert "陈立" not in text


def test_only_paid_payees_are_remembered(story):
    story.pay(story.send(payee_name="已付公司"))
    story.reject(story.send(payee_name="错付公司"))
    text = story.browser("maker").get("/drafts/payees", {"payee_name": "公司"}).text
    assert ("已付公司" in text, "错付公司" in text) == (True, False)


def test_copy_and_correct_and_resend(story):
    original = story.reject(story.send(value_date=TUESDAY, remark="原备注"))
    maker = story.browser("maker")
    copy, correction = (
        maker.get("/drafts/new", {how: original.pk}).context["form"].initial
        for how in ("copy", "correct")
    )
    assert (copy["remark"], copy["value_date"], copy.get("replaces")) == (
        "原备注",
        "2026-12-21",
        None,
    )
    assert original.reference not in (copy["reference"], correction["reference"])
    maker.post("/drafts/new", {name: value for name, value in correction.items() if value})
    sent = story.sign(Draft.objects.get(), "checker", "approver").instruction
    assert (sent.replaces, str(sent.value_date)) == (original, TUESDAY)
    assert sent.reference in maker.get(original.get_absolute_url()).text


def test_a_draft_sent_back_is_redone_under_its_reference(story):
    draft = story.do(
        drafting.stop_drafts, story.draft(), "checker", reason="金额有误", send_back=True
    )
    maker = story.browser("maker")
    assert "金额有误" in maker.get(draft.get_absolute_url()).text
    assert (
        maker.get("/drafts/new", {"redo": draft.pk}).context["form"].initial["reference"]
        == draft.reference
    )


def test_waiting_for_my_signature(story):
    new, checked, large = (
        story.draft(),
        story.sign(story.draft(), "checker"),
        story.sign(story.draft(amount="10000001"), "checker"),
    )
    waiting = {
        name: list(story.browser(name).get("/to-sign").context["waiting"])
        for name in ("maker", "checker", "approver", "director")
    }
    assert waiting == {
        "maker": [],
        "checker": [new],
        "approver": [checked],
        "director": [checked, large],
    }


def test_only_the_actions_open_to_this_user_are_offered(story):
    draft, instruction = story.draft(), story.send()
    assert [offered(story, name, draft) for name in ("maker", "checker", "approver")] == [
        ["withdraw"],
        ["sign", "send-back"],
        ["send-back"],
    ]
    assert [
        offered(story, name, instruction) for name in ("maker", "approver", "auditor", "clerk")
    ] == [
        [],
        ["revoke"],
        [],
        ["verify", "hold", "call", "reject"],
    ]
    story.verify(instruction)
    assert ["execute" in offered(story, name, instruction) for name in ("operator", "clerk")] == [
        False,
        True,
    ]
    story.do(pausing.request_revocation, instruction, "approver", reason="有误")
    assert offered(story, "clerk", instruction) == [
        "confirm-revocation",
        "decline-revocation",
        "hold",
        "call",
        "reject",
    ]


def test_each_action_on_the_page_reaches_its_operation(story):
    instruction = story.send()
    for name, data in [
        ("clerk", {"action": "hold", "reason": "a", "waits_for": "manager"}),
        ("clerk", {"action": "release"}),
        ("clerk", {"action": "call", "call": "陈立"}),
        ("approver", {"action": "revoke", "reason": "b"}),
        ("clerk", {"action": "decline-revocation", "reason": "c"}),
        ("approver", {"action": "revoke", "reason": "d"}),
        ("clerk", {"action": "confirm-revocation"}),
    ]:
        assert story.browser(name).post(instruction.get_absolute_url(), data).status_code == 302
    timeline = story.browser("maker").get(instruction.get_absolute_url()).context["timeline"]
    assert [str(moment.title) for moment in timeline[1:]] == [
        "Put on hold", "Hold released", "Call recorded", "Revocation requested",
        "Revocation declined", "Revocation requested", "Revoked",
    ]  # fmt: skip


def test_a_stale_page_is_told_what_happened(story):
    instruction = story.verify(story.send())
    story.do(pausing.request_revocation, instruction, "approver", reason="有误")
    page = story.browser("clerk").post(instruction.get_absolute_url(), {"action": "execute"})
    assert (page.status_code, "A request to revoke it awaits an answer." in page.text) == (
        409,
        True,
    )


@pytest.mark.parametrize(
    "query",
    [
        {"q": "find-me"},
        {"q": "明衡"},
        {"q": "7,777.70"},
        {"q": "2026/12/22"},
        {"value_date": TUESDAY},
        {"fund": "900002"},
    ],
)
def test_search(story, query):
    story.send()
    wanted = story.send(
        "900002", reference="FIND-ME", payee_name="明衡所", amount="7777.70", value_date=TUESDAY
    )
    assert story.browser("maker").get("/instructions", query).context["page"].rows == [wanted]


def test_the_queue_is_ordered_by_execute_by(story):
    tomorrow, close, noon = (
        story.send(value_date=TUESDAY),
        story.send(),
        story.send("900002", arrive_by="12:00"),
    )
    story.pay(story.send())
    assert list(story.browser("clerk").get("/queue").context["page"]) == [noon, close, tomorrow]


def test_a_bulk_action_shows_its_total_and_takes_each_warning_by_name(story):
    plain, late, also_late = (
        story.send(amount="1"),
        *(story.send(amount="10", arrive_by="10:00") for _ in range(2)),
    )
    done = story.verify(story.send())
    clerk, ids = story.browser("clerk"), [plain.pk, late.pk, also_late.pk]
    form = clerk.post("/queue/review", {"step": "verify", "ids": [*ids, done.pk]}).context["form"]
    assert (form.totals, [item for item, _ in form.left_out]) == ({"CNY": 21}, [done])
    assert story.now(plain).state == "received"
    page = clerk.post(
        "/queue/review",
        {"step": "verify", "ids": ids, "confirmed": 1, f"accept-{late.pk}": "late"},
        follow=True,
    )
    assert [story.now(each).state for each in (plain, late, also_late)] == [
        "verified",
        "verified",
        "received",
    ]
    assert f"Not done: {also_late.reference}" in page.text
    assert "refused" not in [entry.action for entry in story.journal(also_late)]


def test_a_bulk_action_says_what_happened_since_its_review(story):
    late = story.send(arrive_by="10:00")
    story.do(pausing.hold, late, "operator", reason="核实")
    confirmed = {"step": "verify", "ids": late.pk, "confirmed": 1, f"accept-{late.pk}": "late"}
    page = story.browser("clerk").post("/queue/review", confirmed, follow=True)
    assert f"Not done: {late.reference}. It is on hold." in page.text


def test_signing_several_shows_their_total_and_their_warnings(story):
    late, _ = story.draft(amount="10", arrive_by="10:00"), story.draft(amount="5")
    context = story.browser("checker").get("/to-sign/several").context
    warned = {draft: [each.code for each in found] for draft, found in context["rows"] if found}
    assert (context["totals"], warned) == ({"CNY": 15}, {late: ["late"]})


def test_one_correction_at_a_time_is_offered(story):
    wrong, maker = story.reject(story.send()), story.browser("maker")

    def offered_and_listed():
        offered = "Correct and resend" in maker.get(wrong.get_absolute_url()).text
        return offered, wrong in maker.get("/to-sign").context["troubled"]

    assert offered_and_listed() == (True, True)
    correction = story.draft(replaces=wrong.pk)
    assert offered_and_listed() == (False, False)
    assert correction.reference not in story.browser("clerk").get(wrong.get_absolute_url()).text
    story.reject(story.sign(correction, "checker", "approver").instruction)
    assert offered_and_listed() == (True, False)


def test_releasing_a_hold_past_the_close_says_that_it_expires(story):
    late, clerk = story.send(arrive_by="10:00"), story.browser("clerk")
    story.do(pausing.hold, late, "clerk", reason="核实")
    assert "lets it expire" not in clerk.get(late.get_absolute_url()).text
    story.at("17:01")
    clerk = story.browser("clerk")
    assert "lets it expire" in clerk.get(late.get_absolute_url()).text
    assert (
        "so it has expired"
        in clerk.post(late.get_absolute_url(), {"action": "release"}, follow=True).text
    )


def test_a_refusal_is_told_in_words(story):
    late = story.send(arrive_by="10:00")
    page = story.browser("clerk").post(late.get_absolute_url(), {"action": "verify"})
    assert "Accept these warnings first: Late." in page.text
    assert "unaccepted_findings" not in page.text


def test_users_text_stays_text(story):
    markup = "<img src=x onerror=alert(1)>"
    instruction = story.send(reference=markup, payee_name=markup, purpose=markup, remark=markup)
    story.do(pausing.hold, instruction, "clerk", reason=markup)
    for name, path in [
        ("clerk", "/queue"),
        ("clerk", instruction.get_absolute_url()),
        ("maker", "/alerts"),
        ("maker", "/to-sign"),
    ]:
        text = story.browser(name).get(path).text
        assert (markup in text, "&lt;img src=x" in text) == (False, True)


def test_pages_are_chinese_until_english_is_chosen(story):
    browser = story.browser("clerk")
    del browser.cookies["django_language"]
    assert "待办队列" in browser.get("/queue", headers={"Accept-Language": "en-US"}).text
    browser.post("/language", {"language": "en"})
    assert "The queue is clear." in browser.get("/queue").text


def test_a_paper_instruction_is_keyed_in_and_shown_beside_the_specimens(story):
    signers = {
        f"signer{n}": story.user(name).pk for n, name in enumerate(("maker", "checker", "approver"))
    }
    data = typed(amount="100", arrived_at="2026-12-21T09:10", **signers)
    clerk = story.browser("clerk")

    def key_in(words):
        return clerk.post(
            "/queue/paper?fund=900001",
            data | {"amount_in_words": words, "attachments": SimpleUploadedFile("传真.png", PNG)},
        )

    assert 'id="id_amount_in_words_error"' in key_in("贰佰元整").text
    page = story.browser("operator").get(key_in("壹佰元整").url).text
    assert all(part in page for part in ('id="specimens"', 'class="scan"', 'name="call"'))


def test_a_refusal_goes_to_its_own_box_and_leaves_the_form(story, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    answer = story.browser("maker").post("/drafts/new", typed(), headers={"HX-Request": "true"})
    assert (answer.status_code, answer["HX-Retarget"]) == (413, "#refusal")


def test_after_the_close_the_form_starts_on_the_next_working_day(story):
    story.at("17:30")
    assert (
        story.browser("maker").get("/drafts/new").context["form"].initial["value_date"] == TUESDAY
    )


@pytest.mark.parametrize(
    ("signing", "offered"),
    [
        (steps("maker", "checker", "approver"), {"maker"}),
        (steps("approver", "maker"), {"approver"}),
        (steps(Step(SigningRole.CHECKER, Decimal(100)), "maker", "approver"), {"checker", "maker"}),
    ],
)
def test_entering_is_offered_only_to_whoever_can_sign_first(story, signing, offered):
    story.authorize(funds=[f"90000{n}" for n in range(1, 7)], signing=signing)
    sent = story.send()
    for name in ("maker", "checker", "approver"):
        browser = story.browser(name)
        offers = {
            'class="button primary" href="/drafts/new"' in browser.get("/to-sign").text,
            "?copy=" in browser.get(sent.get_absolute_url()).text,
            'name="payee_account"' in browser.get("/drafts/new").text,
            'id="upload"' in browser.get("/batches").text,
        }
        assert offers == {name in offered}, name
