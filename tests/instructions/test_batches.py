import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from authorizations.suspending import suspend_person
from instructions.batches import operations, progress
from instructions.batches.models import Batch
from instructions.batches.queries import signable
from instructions.models import Draft, Instruction
from tests.story import attached, fields, moment, refused, table


def submit(story, batch, only_valid=False):
    operations.submit_batch(batch, only_valid=only_valid, by=story.user("maker"))


def sign(story, batch, name, at="09:30"):
    token = signable(batch, story.user(name), moment(at)).token
    operations.sign_batch(batch, seen=token, by=story.user(name), received_at=moment(at))


def errors(batch):
    return [[error["code"] for error in row.errors] for row in batch.rows.order_by("number")]


def test_the_preview_shows_every_row_and_stores_no_draft(story):
    good = fields(fund="900002", arrive_by="10:00")
    batch = story.upload(
        good,
        good,
        good | {"amount": "1"},
        fields(amount="x", remark="\x01"),
        fields(fund="900007"),
        fields(value_date="2026-12-26"),
        fields(kind="clearing"),
    )
    assert errors(batch) == [
        [],
        ["repeated_row"],
        ["reference_conflict"],
        ["invalid_amount", "invalid_text"],
        ["not_found"],
        ["not_working_day"],
        ["kind_not_allowed"],
    ]
    page = story.browser("maker").get(batch.get_absolute_url()).text
    assert all(
        part in page for part in ("2026-12-18 16:00", "七(二)5", "<code>D5</code>", "submit-valid")
    )
    assert not Draft.objects.exists()
    with refused("invalid_rows"):
        submit(story, batch)
    submit(story, batch, only_valid=True)
    assert Draft.objects.get().reference == good["reference"]
    assert "were left out: 6." in story.browser("checker").get(batch.get_absolute_url()).text


def test_a_batch_is_signed_as_one_and_limits_apply_to_each(story):
    batch = story.upload(
        *(fields(amount="10000000") for _ in range(4)),
        fields(amount="10000000.01"),
        fields(fund="900002", amount="5"),
    )
    submit(story, batch)
    checker = story.browser("checker")
    assert batch.get_absolute_url() in checker.get("/to-sign").text
    page = checker.get(batch.get_absolute_url())
    (action,) = (each for each in page.context["actions"] if each.name == "sign")
    assert (len(action.waiting.ids), "50,000,005.01" in page.text) == (6, True)
    checker.post(batch.get_absolute_url(), {"action": "sign", "seen": action["seen"].value()})

    sign(story, batch, "approver")
    assert (errors(batch), Instruction.objects.count()) == (
        [[], [], [], ["over_daily_limit"], [], []],
        4,
    )
    sign(story, batch, "director")
    assert Instruction.objects.count() == 6


def test_a_click_signs_only_what_was_shown(story):
    batch = story.upload(fields(), fields())
    submit(story, batch)
    story.sign(Draft.objects.first(), "checker")
    seen = signable(batch, story.user("approver"), moment("09:30")).token
    story.sign(Draft.objects.last(), "checker")
    with refused("out_of_date"):
        operations.sign_batch(
            batch, seen=seen, by=story.user("approver"), received_at=moment("09:30")
        )


def test_the_same_file_again_creates_nothing(story):
    rows, maker = [fields(), fields()], story.browser("maker")
    first, second = (
        maker.post("/batches", {"file": SimpleUploadedFile("a.csv", table(*rows).encode())})
        for _ in range(2)
    )
    assert first.url == second.url
    submit(story, Batch.objects.get())
    longer = story.upload(*rows, fields())
    assert [row.repeat for row in longer.rows.order_by("number")] == [True, True, False]
    submit(story, longer)
    assert Draft.objects.count() == 3


def test_a_total_that_disagrees_stops_the_upload(story):
    file = SimpleUploadedFile("a.csv", (table(fields()) + "合计,,,1.00").encode())
    page = story.browser("maker").post("/batches", {"file": file})
    assert (page.status_code, "gives a total of 1.00" in page.text, Batch.objects.count()) == (
        422,
        True,
        0,
    )


@pytest.fixture
def one_row_at_a_time(monkeypatch):
    monkeypatch.setattr(progress, "AT_A_TIME", 1)
    monkeypatch.setattr(operations, "WHILE_THE_USER_WAITS", 0)


def test_long_work_shows_progress_and_is_timed_from_the_click(story, one_row_at_a_time):
    batch = story.upload(*(fields() for _ in range(3)))
    assert "2 / 3" in story.browser("maker").get(batch.get_absolute_url()).text
    with refused("busy"):
        submit(story, batch)
    progress.advance_all()
    submit(story, batch)
    progress.advance_all()
    sign(story, batch, "checker")
    progress.advance_all()
    story.at("15:00")
    sign(story, batch, "approver", "15:00")
    story.at("15:01")
    progress.advance_all()
    assert [each.is_late for each in Instruction.objects.all()] == [False] * 3


def test_a_worker_signs_nothing_for_someone_who_has_lost_their_authority(story, one_row_at_a_time):
    batch = story.upload(fields(), fields())
    progress.advance_all()
    submit(story, batch)
    suspend_person(story.user("maker"), reason="调岗", by=story.user("director"))
    progress.advance_all()
    assert errors(batch) == [[], ["not_authorized"]]


def test_withdrawing_stops_what_is_not_sent_and_many_drafts_make_one_alert(story):
    batch = story.upload(*(fields() for _ in range(7)))
    submit(story, batch)
    assert ["7 drafts" in alert.text for alert in story.alerts("checker", "signature_needed")] == [
        True
    ]
    story.sign(Draft.objects.first(), "checker", "approver")
    operations.withdraw_batch(batch, reason="", by=story.user("maker"))
    assert sorted(Draft.objects.values_list("state", flat=True)) == ["sent", *["withdrawn"] * 6]


def test_a_system_imports_a_file_whole_or_only_its_valid_rows(story):
    file, api = (
        attached(table(fields(received_at="2026-12-01 09:00"), fields(amount="x"))),
        story.api("gateway"),
    )
    assert api.post("/instructions/import", file).json()["errors"][0]["field"] == "3.amount"
    assert not Instruction.objects.exists()
    results = api.post("/instructions/import", file | {"only_valid": True}).json()["results"]
    assert [(r["row"], r.get("state")) for r in results] == [(2, "received"), (3, None)]
    assert Instruction.objects.get().received_at == moment("09:30")
