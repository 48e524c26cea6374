from datetime import date, time
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rulebook.calendar import Calendar
from rulebook.content import FIELDS
from rulebook.problems import Invalid
from rulebook.reading import read_fields, read_schedule
from rulebook.terms import load_terms
from rulebook.times import parse_dates, parse_moment
from tests.story import SHANGHAI, fields, moment


def read(**changes):
    reading = read_fields(fields(**changes))
    read_schedule(reading, load_terms("standard"), Calendar(), moment("09:30"))
    return reading


@pytest.mark.parametrize(
    ("field", "typed", "value"),
    [
        ("amount", "￥1,680.32", Decimal("1680.32")),
        ("amount", "１６８０．３２", Decimal("1680.32")),
        ("amount", "5.100", Decimal("5.10")),
        ("currency", "美元", "USD"),
        ("value_date", "2026年12月22日", date(2026, 12, 22)),
        ("value_date", "20261222", date(2026, 12, 22)),
        ("arrive_by", "14时30分", time(14, 30)),
        ("arrive_by", "14：00", time(14)),
        ("payee_account", "0200 0045 0000", "020000450000"),
        ("payee_account", "de89 3704 0044 0532 0130 00", "DE89370400440532013000"),
        ("payee_bank_code", "deutdeff", "DEUTDEFF"),
        ("payee_name", " 示例（北京）\u200b公司\n", "示例（北京）公司"),
    ],
)
def test_values_are_normalised(field, typed, value):
    assert getattr(read(**{field: typed}).content, field) == value


@pytest.mark.parametrize(
    ("field", "typed", "code"),
    [
        *(
            ("amount", bad, "invalid_amount")
            for bad in [
                "0",
                "-5",
                "0.001",
                "1e3",
                "NaN",
                "16,80",
                "1.680,32",
                "10²",
                "10000000000000",
            ]
        ),
        ("amount", "", "required"),
        ("currency", "XXX", "invalid_currency"),
        ("kind", "gift", "invalid_kind"),
        ("value_date", "03/04/2026", "invalid_date"),
        ("value_date", "2027-02-30", "invalid_date"),
        ("value_date", "2026-12-18", "past_value_date"),
        ("value_date", "2026-12-26", "not_working_day"),
        ("value_date", "2028-03-01", "calendar_unknown"),
        ("value_date", "9999-12-31", "calendar_unknown"),
        ("arrive_by", "24:00", "invalid_time"),
        *(
            ("arrive_by", f"2026-12-21T09:00{zone}", "invalid_time")
            for zone in ("-05:00", "+08:00", "Z")
        ),
        ("amount_in_words", "壹仟陆佰捌拾元整", "amount_words_mismatch"),
        ("payee_account", "6.22202E+18", "damaged_account"),
        ("payee_account", "DE89370400440532013001", "invalid_account"),
        ("payee_bank_code", "102100099997", "invalid_bank_code"),
        ("payee_bank_code", "10210009999", "invalid_bank_code"),
        ("payee_name", "a\x00b", "invalid_text"),
        ("payee_name", "a\u202eb", "invalid_text"),
        ("purpose", "长" * 201, "too_long"),
        ("quantity", "1.5", "invalid_quantity"),
    ],
)
def test_errors_name_their_field(field, typed, code):
    assert [(e.field, e.code) for e in read(**{field: typed}).errors] == [(field, code)]


def test_a_holiday_names_the_next_working_day():
    assert "2027-01-04" in str(read(value_date="2027-01-01").errors[0].message)


def test_yen_have_no_decimals():
    assert read(currency="JPY", amount="100.00").content.as_json()["amount"] == "100"
    assert read(currency="JPY", amount="100.50").errors


def test_an_ipo_amount_is_quantity_times_price():
    assert not read(kind="ipo", quantity="3,000", price="12.34", amount="37020").errors
    assert (
        read(kind="ipo", quantity="3000", price="12.34", amount="37020.01").errors[0].code
        == "amount_mismatch"
    )


def test_the_digest_of_format_1_never_changes():
    content = read(reference="A-1", payee_account="0200").content
    expected = "v1:4f787c2bbe534f334c57f673779db4f8cb3c89875f6c6c65a719f8a2e1fddba8"
    assert content.digest([("a.pdf", "00ff")], "A-0") == expected


@pytest.mark.parametrize(
    "text", ["2026-12-21 09:30", "2026-12-21T01:30:00Z", "2026/12/21 9:30", "2026年12月21日9时30分"]
)
def test_a_time_without_a_zone_is_in_shanghai(text):
    assert parse_moment(text, SHANGHAI) == moment("09:30")


def test_lists_of_dates():
    assert [d.day for d in parse_dates("2028-01-03，2028-01-30 至 2028-02-01")] == [3, 30, 31, 1]
    with pytest.raises(Invalid):
        parse_dates("2028-02-01~2028-01-01")


@settings(max_examples=300)
@given(st.sampled_from(FIELDS), st.text() | st.text("0123456789.,-:E+ "))
def test_any_text_gives_content_or_errors_that_can_be_shown(field, text):
    reading = read(**{field: text})
    shown = [str(error.message) for error in reading.errors] or [reading.content.digest([], None)]
    assert all(shown)
