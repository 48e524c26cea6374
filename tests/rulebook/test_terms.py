import pytest

from rulebook.terms import SHIPPED_SETS, TermsError, load_terms, parse_terms, shipped_source
from rulebook.terms.summary import summarise


@pytest.mark.parametrize("name", SHIPPED_SETS[1:])
def test_each_stated_value_of_an_agreement_has_a_clause_or_is_assumed(name):
    unsourced = [
        str(line.label)
        for line in summarise(load_terms(name))
        if line.source and not (line.source.clause or line.source.assumed)
    ]
    # "Never" is what holds when an agreement says nothing, so there is no clause to cite.
    assert unsourced == (["Counts as received"] if name in ("asia-pacific", "pyramid") else [])


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("format = 1", "format = 2", "format"),
        ("same_day =", "sameday =", r"sameday \(there is no such setting\)"),
        ('at = "15:00"', "at = 15", "same_day.at"),
        ('at = "15:00"', 'at = "25:00"', "same_day.at"),
        ("hours = 2", "hours = 0", r"lead.hours \(it must be above 0\)"),
        ("kinds.t0", "kinds.t9", "kinds.t9"),
        ('["13:00", "17:00"]', '["11:00", "17:00"]', "working_hours.periods"),
        ("format = 1", 'format = 1\ntime_zone = "Mars/Base"', "time_zone"),
        ("format = 1", "format = ", "TOML"),
        pytest.param("format = 1", "format = " + "[" * 5000, "TOML", id="nested"),
    ],
)
def test_a_fault_is_named(old, new, named):
    with pytest.raises(TermsError, match=named):
        parse_terms(shipped_source("standard").replace(old, new))


def test_a_file_with_a_byte_order_mark_loads(tmp_path):
    path = tmp_path / "terms.toml"
    path.write_text(shipped_source("xinyue"), "utf-8-sig")
    assert load_terms(str(path)) == load_terms("xinyue")
