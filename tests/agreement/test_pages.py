from datetime import date, time
from urllib.parse import quote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from custody.funds.models import Agreement, Fund
from custody.parties.models import Organisation
from custody.setup.terms import propose_terms
from custody.web.day import Mark, draw_day
from instructions.purposes.corrections import raise_correction
from rulebook.agreement import read_agreement
from rulebook.agreement.comparison import compare
from rulebook.terms import parse_terms, shipped_source
from tests.agreement.documents import COVER, INSTRUCTIONS, SAMPLES, pdf_of
from tests.story import PNG, moment, refused

TERMS = "/funds/900001/terms"
CUT_OFF = "要求当天到账的指令，基金管理人应于{}前发送。"


def agreement_text(at="14:30", more=""):
    return f"{COVER}{INSTRUCTIONS}\n（一）指令的发送\n{CUT_OFF.format(at)}{more}\n"


def upload(browser, content, name="托管协议.txt", path=TERMS):
    data = content.encode() if isinstance(content, str) else content
    return browser.post(path, {"action": "upload", "file": SimpleUploadedFile(name, data)})


def typed_in(response):
    """What the page's terms form would send if nothing in it were touched."""
    (form,) = html.fromstring(response.text).xpath("//form[.//textarea]")
    return dict(form.form_values())


def adopt(story, text):
    operator = story.browser("operator")
    review = upload(operator, text).url
    proposal = operator.post(review, typed_in(operator.get(review))).url
    story.browser("clerk").post(proposal, {"action": "confirm"})
    return review


def words(response, xpath):
    return [each.text_content() for each in html.fromstring(response.text).xpath(xpath)]


def test_nothing_takes_effect_until_a_second_operator_confirms(story):
    operator, maker, text = story.browser("operator"), story.browser("maker"), agreement_text()
    review = upload(operator, text).url
    proposal = operator.post(review, typed_in(operator.get(review))).url
    assert operator.post(proposal, {"action": "confirm"}).status_code == 403
    assert story.send().send_by == moment("15:00")
    assert maker.get(f"{review}/file").status_code == 404

    story.browser("clerk").post(proposal, {"action": "confirm"})
    assert story.send().send_by == moment("14:30")
    assert maker.get(f"{review}/file").getvalue() == text.encode()
    assert story.browser("outsider").get(f"{review}/file").status_code == 404
    in_force = story.journal(story.fund())[-1]
    assert in_force.details["agreement"] == Agreement.objects.get().file["sha256"]


def test_both_operators_see_the_same_review_with_its_corrections(story):
    operator = story.browser("operator")
    more = f"{CUT_OFF.format('15:30')}期权指令应于13:45前发送<b>。"
    review = upload(operator, agreement_text(more=more)).url
    source = typed_in(operator.get(review))["source"].replace('at = "14:30"', 'at = "14:00"')
    first = operator.post(review, {"source": source, "preview": ""})
    assert not story.fund().terms_proposals.exists()
    second = story.browser("clerk").get(operator.post(review, {"source": source}).url)

    parts = "//*[@id='warnings' or @id='values' or @id='unread' or @class='day']"
    assert words(first, parts) == words(second, parts)
    warnings, day, values, unread = words(second, parts)
    assert f"names 样本银行股份有限公司, not {story.fund().custodian.name}" in warnings
    assert "There is no lead" in warnings
    assert "14:00 Same-day cut-off" in day
    for shown in ("Read as: 14:30", CUT_OFF.format("14:30"), "also says: 15:30", "Assumed"):
        assert shown in values
    assert "期权指令应于13:45前发送<b>。" in unread


def test_the_funds_own_agreement_draws_no_warning_about_names(story):
    fund = story.fund()
    Fund.objects.filter(pk=fund.pk).update(name="示例债券型证券投资基金")
    Organisation.objects.filter(pk=fund.manager_id).update(name="示例基金管理有限公司")
    Organisation.objects.filter(pk=fund.custodian_id).update(name="样本银行股份有限公司")
    text = agreement_text(more="定时到账的指令应提前2个工作小时发送。")
    operator = story.browser("operator")
    assert operator.get(upload(operator, text).url).context["review"].warnings == []


def test_an_error_keeps_what_was_typed(story):
    operator = story.browser("operator")
    review = upload(operator, agreement_text()).url
    source = typed_in(operator.get(review))["source"].replace('"14:30"', '"25:00"').strip()
    answer = operator.post(review, {"source": source})
    assert (answer.status_code, typed_in(answer)["source"].strip()) == (422, source)
    assert "same_day.at" in answer.text


@pytest.mark.parametrize(
    ("content", "reason"),
    [(PNG, "a scan"), (pdf_of([[]]), "a scan"), ("会议纪要。", "not a custody agreement")],
    ids=["picture", "empty pdf", "minutes"],
)
def test_what_cannot_be_read_is_refused_and_not_kept(story, content, reason):
    answer = upload(story.browser("operator"), content)
    assert (answer.status_code, reason in answer.text) == (422, True)
    assert not Agreement.objects.exists()


def test_only_an_operator_uploads_and_the_same_file_is_kept_once(story):
    for name in ("auditor", "director"):
        assert upload(story.browser(name), agreement_text()).status_code == 403
    assert len({upload(story.browser(n), agreement_text()).url for n in ("operator", "clerk")}) == 1
    with refused("not_found"):
        propose_terms(
            story.fund("900002"),
            shipped_source("standard"),
            agreement=Agreement.objects.get(),
            by=story.user("operator"),
        )


def test_a_clause_opens_the_agreement_that_the_instruction_was_received_under(story):
    adopt(story, agreement_text("09:15"))
    late = story.send()
    adopt(story, agreement_text("09:20"))
    maker = story.browser("maker")
    for instruction, at in ((late, "09:15"), (story.send(), "09:20")):
        page = html.fromstring(maker.get(instruction.get_absolute_url()).text)
        (link,) = page.xpath("//*[@id='findings']//a[@class='clause']/@href")
        assert words(maker.get(link), "//mark") == [CUT_OFF.format(at)]
    assert "No clause numbered 九 was found" in maker.get(link.split("=")[0] + "=九").text


def test_a_correction_notice_opens_its_clause(story):
    adopt(story, agreement_text())
    notice = raise_correction(
        story.fund(),
        breach="超限",
        clause="六(一)",
        correct_by=date(2026, 12, 23),
        major=False,
        by=story.user("operator"),
    )
    link = f"/agreements/{Agreement.objects.get().pk}/clause?number={quote('六(一)')}"
    assert link in story.browser("maker").get(notice.get_absolute_url()).text


def test_an_edit_keeps_the_agreement_and_a_shipped_set_does_not(story):
    adopt(story, agreement_text())
    operator, clerk = story.browser("operator"), story.browser("clerk")
    for path, kept in ((TERMS, Agreement.objects.get()), (f"{TERMS}?set=xinyue", None)):
        data = typed_in(operator.get(path))
        data["source"] = data["source"].replace('"14:30"', '"14:45"')
        clerk.post(operator.post(path, data).url, {"action": "confirm"})
        assert story.fund().terms_version.agreement == kept
    assert story.fund().terms_version.number == 4


def test_a_new_fund_leads_its_operators_to_the_upload(story):
    fund = story.fund()
    new = {"action": "fund", "code": "900100", "full_name": "示例新基金", "terms": ""}
    parties = {"manager": fund.manager_id, "custodian": fund.custodian_id}
    story.browser("admin").post("/set-up/funds", new | parties)
    (alert,) = story.alerts("operator", "agreement_wanted")
    operator = story.browser("operator")
    assert "Upload the custody agreement" in operator.get(alert.path).text
    assert upload(operator, agreement_text(), path=alert.path).status_code == 302


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.txt")), ids=lambda path: path.stem)
def test_every_value_that_was_read_has_its_row(sample):
    reading = read_agreement(sample.read_text("utf-8"))
    rows = compare(parse_terms(reading.toml), reading)
    assert not any(row.corrected for row in rows)
    assert sorted(str(row.passages) for row in rows if row.passages) == sorted(
        str(value.passages) for value in reading.values if value.passages
    )


def test_a_value_that_was_taken_out_keeps_its_row():
    reading = read_agreement(agreement_text())
    without = parse_terms(reading.toml).model_copy(update={"same_day": None})
    (row,) = (row for row in compare(without, reading) if row.corrected)
    assert (row.proposed, row.read.value) == (None, "14:30")


def test_the_day_stretches_to_its_marks():
    hours = [(time(9), time(11, 30)), (time(13), time(17))]
    day = draw_day(hours, [Mark(time(18), "b"), Mark(time(8, 30), "a")], now=time(13))
    assert [(row.mark.label, row.x) for row in day.rows] == [("a", "9.50%"), ("b", "95.00%")]
    assert (day.now.x, day.bands[1].x, day.bands[1].width) == ("50.00%", "50.00%", "36.00%")
    assert [tick.label[:2] for tick in day.ticks] == ["08", "10", "12", "14", "16", "18"]
    assert draw_day(hours, [], now=time(23)).now.x == "95.00%"
