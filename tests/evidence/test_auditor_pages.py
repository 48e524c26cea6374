import csv
import io

from instructions.operations import processing
from tests.story import refused


def exported(browser, path, **query):
    content = b"".join(browser.get(path, {"export": "csv", **query})).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(content)))


def test_the_journal_is_searched_and_exported_with_its_refusals(story):
    wanted, _other = story.verify(story.send()), story.send()
    with refused("same_person"):
        story.execute(wanted, by="operator")
    story.do(processing.reject, wanted, "clerk", ground="incomplete", note="<b>缺附件</b>")
    auditor = story.browser("auditor")

    found = exported(auditor, "/journal", q=wanted.reference)
    assert {row["About"] for row in found} == {wanted.subject}
    assert len(found) == len(story.journal(wanted))
    (refusal,) = exported(auditor, "/journal", show="refused", fund="900001")
    assert (refusal["username"], refusal["About"]) == ("operator", wanted.subject)
    assert "&lt;b&gt;缺附件" in auditor.get("/journal", {"q": "缺附件"}).text
    assert exported(auditor, "/journal", since="2026-12-22") == []


def test_the_journal_reads_as_references_titles_and_local_times(story):
    sent = story.send()
    story.credit("1", reached="09:15")
    page = story.browser("auditor").get("/journal")
    rows = page.context["rows"]
    assert sent.reference in [row["about"] for row in rows]
    assert "2026-12-21 09:15:00" in page.text
    assert [row["title"] for row in rows if row["title"] == row["entry"].action] == []


def test_the_journal_hides_a_draft_until_it_is_sent(story):
    draft, auditor = story.draft(), story.browser("auditor")
    assert exported(auditor, "/journal", q="draft.signed") == []
    story.sign(draft, "checker", "approver")
    assert len(exported(auditor, "/journal", q="draft.signed")) == 3


def test_the_monthly_report(story):
    quick, slow = story.send(), story.send()
    story.send(arrive_by="14:00")
    story.reject(story.send("anhong"))
    story.at("09:40")
    story.pay(quick)
    story.at("10:00")
    story.pay(slow)
    story.sweep_at("15:01")
    story.send("anhong")
    auditor = story.browser("auditor")

    columns = ("Fund code", "On time", "Late", "Executed", "Overdue", "Rejected")
    total, first, second = exported(auditor, "/monthly-report", month="2026-12")
    assert [[row[name].strip() for name in columns] for row in (total, first, second)] == [
        ["", "4", "1", "2", "1", "1"],
        ["900001", "3", "0", "2", "1", "0"],
        ["900002", "1", "1", "0", "0", "1"],
    ]
    assert (first["Mean minutes to execute"], first["Most minutes to execute"]) == ("20", "30")
    assert [count for name, count in second.items() if name.startswith("Rejected: ")] == ["1"]
    assert "2026-12-21: On time 4, Late 1" in auditor.get("/monthly-report").text
    assert exported(auditor, "/monthly-report", month="2026-11") == []
    assert auditor.get("/monthly-report", {"month": "2026-13"}).status_code == 422
