import io
import json

import pytest
from django.utils.translation import gettext

from rulebook.messages import use_translator
from tests.story import ROOT, fields, table
from zhiling.cli import main

CHINESE = "基金代码,指令编号,用途,金额,划款日期,收款户名,收款帐号,开户行,大额支付号"


@pytest.fixture
def check(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "file.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with pytest.raises(SystemExit) as ended:
            main(["check", str(path), "--at", "2026-12-21 09:30", *options])
        out, err = capsys.readouterr()
        return (
            ended.value.code,
            json.loads(out)["instructions"] if out and "--json" in options else out,
            err,
        )

    yield run
    use_translator(gettext)


def test_json_has_the_fields_the_row_and_the_timing(check):
    typed = fields(arrive_by="14:00")
    status, (entry,), _ = check(table(typed), "--terms", "anhong", "--json")
    assert status == 0
    assert (
        entry.items()
        >= (typed | {"row": 2, "kind": "payment", "currency": "CNY", "errors": []}).items()
    )
    assert entry["timing"] == {
        "status": "on_time",
        "send_by": "2026-12-21T10:30:00+08:00",
        "rule": "lead",
        "clause": "七(二)5",
        "assumed": False,
    }


def test_a_rows_own_time_overrides_the_option(check):
    rows = [fields(value_date="2026-12-18", received_at=f"2026-12-18 15:00:0{s}") for s in (0, 1)]
    status, entries, _ = check(table(*rows), "--json")
    assert (status, [entry["timing"]["status"] for entry in entries]) == (1, ["on_time", "late"])


def test_errors_are_each_rows_own(check):
    first = fields()
    rows = [
        first,
        fields(kind="ipo"),
        fields(value_date="2026-12-26"),
        first | {"amount": "1"},
        fields(received_at="soon"),
    ]
    status, entries, _ = check(table(*rows), "--terms", "xinyue", "--json")
    assert status == 1
    assert [([e["code"] for e in entry["errors"]], bool(entry["timing"])) for entry in entries] == [
        ([], True),
        (["kind_not_allowed"], False),
        (["not_working_day"], False),
        (["reference_conflict"], True),
        (["invalid_time"], False),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gb18030", "utf-16"])
@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
def test_encodings_and_delimiters_change_nothing(check, encoding, delimiter):
    row = fields(purpose='含,逗号;和"引号"')
    assert check(table(row, delimiter=delimiter).encode(encoding), "--json") == check(
        table(row), "--json"
    )


def test_chinese_headings_under_a_title(check):
    text = f"划款指令清单\n\n{CHINESE},经手人\n"
    text += '900001,A-1,审计费,"1,680.32",20261221,示例,="0200",工行,\'102100099996,林\n'
    status, (entry,), warning = check(text, "--json")
    assert (status, entry["row"], entry["amount"], entry["payee_account"]) == (
        0,
        4,
        "1680.32",
        "0200",
    )
    assert "经手人" in warning


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "No heading row"),
        (b"PK\x03\x04", "damaged"),
        (b"\xff\x00\xfe\x81", "not text"),
        (CHINESE, "no instructions"),
        (f"{CHINESE},划款金额\n1", "D (金额), J (划款金额)"),
        (f"{CHINESE}\n1,2,3,1,680.32,5,6,7,8,9", "Row 2 has more cells"),
        (f'{CHINESE}\n1,"open\n2,3', "Row 2 is not valid CSV"),
    ],
)
def test_an_unreadable_file_exits_2_with_the_cause(check, content, cause):
    status, out, err = check(content)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("options", [("--terms", "nowhere"), ("--at", "noon")])
def test_a_bad_option_exits_2(check, options):
    assert check(table(fields()), *options)[0] == 2


def test_the_table_keeps_a_users_brackets(check):
    status, out, _ = check(table(fields(reference="[bold]A[/]"), fields(arrive_by="10:00")))
    assert status == 1
    assert "[bold]A[/]" in out
    assert "2 checked: 1 on time, 1 late, 0 invalid." in out


def test_the_table_lines_up_wide_characters_and_further_errors(check):
    rows = fields(reference="甲乙"), fields(reference="ABCD", purpose="", payee_name="")
    _, wide, narrow, further, *_ = check(table(*rows))[1].splitlines()
    assert wide.index("On time") + 2 == narrow.index("purpose") == further.index("payee_name")


def test_a_chinese_terminal_gets_chinese(check, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "zh_CN")
    assert "按时 1 笔" in check(table(fields()))[1]


def test_the_example_in_the_docs_gives_what_the_docs_say(check):
    status, out, _ = check((ROOT / "docs/instructions.csv").read_bytes(), "--terms", "anhong")
    assert (status, out.splitlines()[-1]) == (1, "4 checked: 2 on time, 1 late, 1 invalid.")


@pytest.mark.parametrize(("options", "shown"), [(["--json"], "指令一"), ([], "\\u6307")])
def test_output_survives_an_ascii_locale(check, monkeypatch, options, shown):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr("sys.stdout", terminal)
    assert check(table(fields(reference="指令一")), *options)[0] == 0
    assert shown in terminal.buffer.getvalue().decode()
