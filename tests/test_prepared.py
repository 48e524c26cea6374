"""The short cuts round the ORM give what the ORM gives."""

from decimal import Decimal

import pytest
from django.db import DataError, connection

from custody.alerts.models import Alert
from custody.funds.models import Fund
from custody.prepared import prepared
from custody.rows import LOT, insert_all, new, update_all
from instructions.models import Instruction, Signature
from tests.story import moment


def state_of(row):
    return {field.attname: getattr(row, field.attname) for field in row._meta.fields}


@prepared
def signatures(instructions):
    found = Signature.objects.filter(instruction__any=instructions, role="direct")
    return found.select_related("instruction__fund").order_by("pk")


@prepared
def funds(codes):
    return Fund.objects.filter(code__any=codes).values_list("code")


@pytest.mark.parametrize("padding", [0, 100])
def test_rows_are_those_of_the_orm(story, padding):
    sent = [
        story.send(arrive_by="10:00", remark="100% '\\x' %(a)s"),
        story.send("900004", currency="USD"),
    ]
    story.send()

    found = signatures({each.pk for each in sent} | set(range(-padding, 0)))

    expected = Instruction.objects.filter(pk__in=[each.pk for each in sent]).order_by("pk")
    assert [state_of(each.instruction) for each in found] == list(map(state_of, expected))
    assert [each.instruction.fund.code for each in found] == ["900001", "900004"]


def test_a_short_list_is_prepared_and_text_stays_text(story):
    assert funds(["900001", "900002" + " " * 14 + "x", "'); --", "%s"]) == [("900001",)]
    assert funds([]) == []
    with connection.cursor() as cursor:
        cursor.execute("SELECT statement FROM pg_prepared_statements")
        assert any('"code" = ANY($1' in statement for (statement,) in cursor.fetchall())


def test_what_is_written_reads_back_the_same(story):
    texts = {"en": 'a "quoted" \\ 💴 %s', "amount": "1.10"}
    alerts = [
        Alert(
            organisation_id=story.fund().manager_id,
            recipients=[n, 2**40],
            kind="test",
            texts=texts,
            created_at=moment("09:30:00.000001"),
        )
        for n in range(3)
    ]
    insert_all(alerts)
    alerts[1].useful_until, alerts[1].kind = moment("10:00"), "not saved"
    update_all(alerts, ["useful_until"])
    alerts[1].kind = "test"

    assert list(map(state_of, Alert.objects.filter(kind="test").order_by("pk"))) == list(
        map(state_of, alerts)
    )


def test_rows_past_one_lot_keep_their_order_and_their_ids(story, django_assert_num_queries):
    shared = {"organisation_id": story.fund().manager_id, "created_at": moment("09:30")}
    alerts = [new(Alert, kind="test", texts={"n": n}, **shared) for n in range(LOT + 1)]
    with django_assert_num_queries(4):
        insert_all(alerts)
        for n, alert in enumerate(alerts):
            alert.path = f"/{n}"
        update_all(alerts, ["path"])

    stored = Alert.objects.filter(kind="test").order_by("pk").values_list("pk", "texts", "path")
    assert list(stored) == [(each.pk, {"n": n}, f"/{n}") for n, each in enumerate(alerts)]


def test_the_largest_amount_keeps_its_last_fen(story):
    sent = story.send(amount="9999999999999.99")
    assert story.now(sent).amount == Decimal("9999999999999.99")


def test_a_new_row_is_what_its_model_would_make():
    first, second = (new(Alert, kind="test", organisation_id=7) for _ in range(2))
    assert state_of(first) == state_of(Alert(kind="test", organisation_id=7))
    assert first.recipients is not second.recipients
    with pytest.raises(TypeError, match="organisation"):
        new(Alert, organisation=None)


def test_text_that_is_too_long_is_refused_and_not_cut(story):
    alert = Alert(
        organisation_id=story.fund().manager_id, kind="k" * 41, texts={}, created_at=moment("09:30")
    )
    with pytest.raises(DataError):
        insert_all([alert])
