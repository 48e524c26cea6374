import json
import sys
from argparse import Namespace
from datetime import UTC, datetime

from rich.cells import cell_len
from rich.console import Console
from rich.style import Style

from interchange.finding import Table as FileTable
from interchange.instruction_files import read_instructions
from rulebook.content import FIELDS, as_text
from rulebook.messages import say
from rulebook.review import Review, review_all
from rulebook.terms import load_terms
from rulebook.times import parse_moment
from zhiling.commands.terminal import read_file, use_terminal_language

_HEADINGS = (say("Row"), say("Reference"), say("Amount"), say("Send by"), say("Rule"))
_FIGURES = (True, False, True, False, False)


def run(options: Namespace) -> int:
    use_terminal_language()
    terms = load_terms(options.terms)
    at = parse_moment(options.at, terms.time_zone) if options.at else datetime.now(UTC)
    table = read_instructions(read_file(options.file))
    reviews = dict(zip(table.rows, review_all(table.rows.values(), terms, at), strict=True))

    for note in table.notes():
        print(note, file=sys.stderr)
    if options.json:
        entries = [_entry(row, review, table) for row, review in reviews.items()]
        faults = [fault.as_json() for fault in table.faults]
        print(json.dumps({"instructions": entries, "errors": faults}, ensure_ascii=False))
    else:
        _print_table(reviews, table)
    return 0 if not table.faults and all(review.passed for review in reviews.values()) else 1


def _entry(row: int, review: Review, file: FileTable) -> dict[str, object]:
    schedule, received_at = review.schedule, review.received_at
    return {
        "row": row,
        **{name: as_text(review.reading.values.get(name)) for name in FIELDS},
        "errors": [
            error.as_json() | {"column": file.columns.get(error.field)}
            for error in review.reading.errors
        ],
        "timing": schedule.send_by.as_json(received_at) if schedule and received_at else None,
        "findings": [
            {"code": f.code, "level": f.level, "message": str(f.message), "clause": f.clause}
            for f in review.findings
        ],
    }


def _print_table(reviews: dict[int, Review], file: FileTable) -> None:
    # Padded here, since rich's own table takes three times as long as the checking.
    headings = [str(each) for each in _HEADINGS]
    rows = [_cells(row, review) for row, review in reviews.items()]
    widths = [max(map(cell_len, column)) for column in zip(headings, *rows, strict=True)]
    coloured = Console().color_system is not None

    def paint(text: object, colour: str) -> str:
        return Style.parse(colour).render(str(text)) if coloured else str(text)

    print(paint(f"{_aligned(headings, widths)}{say('Result')}", "bold"))
    below = "\n" + _aligned([""] * len(widths), widths)
    for cells, review in zip(rows, reviews.values(), strict=True):
        remarks, colour = _result(review, file)
        print(_aligned(cells, widths) + paint(below.join(remarks), colour))
    for fault in file.faults:
        print(paint(f"{fault.message} [{fault.code}]", "red"))
    summary = say(
        "%(total)s checked: %(passed)s on time, %(late)s late, %(invalid)s invalid.",
        total=len(reviews),
        passed=sum(review.passed for review in reviews.values()),
        late=sum(review.late and not review.reading.errors for review in reviews.values()),
        invalid=sum(bool(review.reading.errors) for review in reviews.values()),
    )
    print(f"\n{summary}")


def _cells(row: int, review: Review) -> list[str]:
    values, due = review.reading.values, review.schedule and review.schedule.send_by
    return [
        str(row),
        values.get("reference", ""),
        f"{values.get('currency', '')} {values['amount']:,f}" if "amount" in values else "",
        f"{due.at:%Y-%m-%d %H:%M}" if due else "",
        f"{due.rule} {due.source.clause or ''}" if due else "",
    ]


def _aligned(cells: list[str], widths: list[int]) -> str:
    line = ""
    for cell, width, is_figure in zip(cells, widths, _FIGURES, strict=True):
        padding = " " * (width - cell_len(cell))
        line += f"{padding}{cell}  " if is_figure else f"{cell}{padding}  "
    return line


def _result(review: Review, file: FileTable) -> tuple[list[str], str]:
    if errors := review.reading.errors:
        return [f"{file.place_of(e.field)}: {e.message} [{e.code}]" for e in errors], "red"
    notes = [str(finding.message) for finding in review.findings]
    return notes or [str(say("On time"))], "yellow" if review.late else "green"
