"""Finding one table in a file: its heading row, its rows, and what stands above and below them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from interchange import workbooks
from interchange.headings import Layout, Unit, read_unit, unit_of_heading
from interchange.tables import (
    DELIMITERS,
    MOST_BYTES,
    MOST_ROWS,
    Row,
    Unreadable,
    column_letter,
    decode,
    split_rows,
    too_large,
)
from interchange.totals import Totals, is_total
from rulebook.messages import Message, say
from rulebook.money import parse_signed
from rulebook.problems import FieldError, Invalid
from rulebook.text import half_width

_ROWS_SEARCHED = 40
_SPARE_ROWS = 100  # For the titles, totals and notes around a table of the largest size.
_LIKE_DATA = re.compile(r"[-+¥￥]?[0-9A-Za-z][0-9A-Za-z ,./:+_年月日-]*")


@dataclass
class Table:
    rows: dict[int, dict[str, str]] = field(default_factory=dict)  # By row number.
    columns: dict[str, str] = field(default_factory=dict)  # Each field's letter.
    currency: str | None = None  # Where an amount's heading names one.
    above: list[Row] = field(default_factory=list)
    passed_over: list[Row] = field(default_factory=list)  # Totals, notes and repeated headings.
    ignored_headings: list[str] = field(default_factory=list)
    faults: list[FieldError] = field(default_factory=list)  # Of the whole file.

    def place_of(self, name: str) -> str:
        return f"{name} ({self.columns[name]})" if name in self.columns else name

    def notes(self) -> list[Message]:
        """What was not read as data, so that nothing is dropped in silence."""
        notes = [
            say(
                "Row %(row)s was not read as data: %(text)s",
                row=row.number,
                text=repr(row.text[:80]),
            )
            for row in (*self.above, *self.passed_over)
        ]
        if self.ignored_headings:
            message = say(
                "These columns were not read: %(names)s",
                names=list(map(repr, self.ignored_headings)),
            )
            notes.append(message)
        return notes

    def stated(self, labels: str) -> str | None:
        """A value given above the headings, as in "账号：0200" or in the cell after its label."""
        pattern = rf"(?:^|\s)(?:{labels})(?:\[[^\]]*\])?(?:\s*:\s*|\s+)([^\s:]+)(?!\S*:)"
        for row in self.above:
            if match := re.search(pattern, half_width(row.text).replace("帐", "账"), re.IGNORECASE):
                return match[1].strip("'[]")
        return None


def find_table(data: bytes, layout: Layout) -> Table:
    if len(data) > MOST_BYTES:
        raise too_large()
    rows = _rows_with_heading(data, layout)
    place = _heading_place(rows, layout) or 0
    heading, table = rows[place], Table(above=rows[:place])
    names = _name_columns(heading, layout, table)
    units = _units(heading, names, layout, table)

    body = rows[place + 1 :]
    end = len(body)
    while end and layout.has_notes and _is_note(body[end - 1], names, layout):
        end -= 1
    totals = Totals(list(units))
    for place, row in enumerate(body):
        if is_total(row, names, layout):
            table.faults += totals.check(row, _fields(row, names, units), units)
        elif place < end and row.cells != heading.cells:
            _require_no_stray_cell(row, names)
            table.rows[row.number] = _fields(row, names, units)
            totals.add(table.rows[row.number])
            continue
        table.passed_over.append(row)
    if len(table.rows) > MOST_ROWS:
        raise too_large()
    return table


def _rows_with_heading(data: bytes, layout: Layout) -> list[Row]:
    if workbooks.is_workbook(data):
        sheets = workbooks.workbook_sheets(data)
    elif workbooks.is_web_page(data):
        sheets = {"": workbooks.web_page_rows(data)}
    else:
        sheets = dict(islice(_delimited(decode(data), layout), 1))
    headed = {
        name: rows for name, rows in sheets.items() if _heading_place(rows, layout) is not None
    }
    filled = [name for name, rows in headed.items() if len(rows) > 1]
    if len(filled) > 1:
        raise Unreadable(say("More than one sheet holds such a table: %(sheets)s.", sheets=filled))
    if not headed:
        fields = [
            "/".join([name, *others.split()[:1]])
            for name, others in islice(layout.headings.items(), 6)
        ]
        message = say("No heading row was found. It names the columns: %(names)s.", names=fields)
        raise Unreadable(message)
    return headed[filled[0]] if filled else next(iter(headed.values()))


def _delimited(text: str, layout: Layout) -> Iterator[tuple[str, list[Row]]]:
    for delimiter in DELIMITERS:
        place = None
        with suppress(Unreadable):  # Quotes that are wrong for one delimiter suit another.
            place = _heading_place(split_rows(text[:200_000], delimiter), layout)
        if place is not None:
            rows = list(islice(split_rows(text, delimiter), MOST_ROWS + _SPARE_ROWS + 1))
            if len(rows) > MOST_ROWS + _SPARE_ROWS:
                raise too_large()
            yield delimiter, rows


def _heading_place(rows: Iterable[Row], layout: Layout) -> int | None:
    for place, row in enumerate(islice(rows, _ROWS_SEARCHED)):
        named = {layout.field_of(cell) for cell in row.cells} - {None}
        # "账号, 0200, 币种, CNY" above a table names fields too, but has values between them.
        has_values = any(re.fullmatch(r"[0-9][0-9,.-]{3,}", cell) for cell in row.cells)
        if len(named) >= layout.headings_needed and not has_values:
            return place
    return None


def _name_columns(heading: Row, layout: Layout, table: Table) -> list[str | None]:
    names = [layout.field_of(cell) for cell in heading.cells]
    claims = [
        name or layout.rival_of(cell) for name, cell in zip(names, heading.cells, strict=True)
    ]
    for index, (name, cell) in enumerate(zip(names, heading.cells, strict=True)):
        if name and claims.count(name) > 1:
            rivals = [
                f"{column_letter(n)} ({heading.cells[n]})"
                for n, c in enumerate(claims)
                if c == name
            ]
            message = say(
                "Row %(row)s: more than one column could be %(field)s: %(columns)s.",
                row=heading.number,
                field=name,
                columns=rivals,
            )
            raise Unreadable(message)
        if name:
            table.columns[name] = column_letter(index)
        elif cell:
            table.ignored_headings.append(cell)
    return names


def _units(
    heading: Row, names: Sequence[str | None], layout: Layout, table: Table
) -> dict[str, Unit]:
    stated = table.stated("(?:金额|货币)?单位")
    # 单位 also means an organisation, so what is no unit of money is not an error here.
    overall = (read_unit(stated) if stated else None) or _unit_in_title(table.above)
    units = {}
    for name, cell in zip(names, heading.cells, strict=True):
        if name and name in layout.amounts:
            if (unit := unit_of_heading(cell)) is None:
                message = say(
                    "Row %(row)s, column %(column)s: the unit in %(heading)s is not known.",
                    row=heading.number,
                    column=table.columns[name],
                    heading=cell,
                )
                raise Unreadable(message)
            units[name] = Unit(unit.scale or overall.scale, unit.currency or overall.currency)
            table.currency = units[name].currency or table.currency
    return units


def _unit_in_title(above: Sequence[Row]) -> Unit:
    notes = (note for row in above for note in re.findall(r"\(([^)]*)\)", half_width(row.text)))
    return next(filter(None, map(read_unit, notes)), Unit())


def _fields(row: Row, names: Sequence[str | None], units: dict[str, Unit]) -> dict[str, str]:
    fields = {name: cell for name, cell in zip(names, row.cells, strict=False) if name}
    for name, unit in units.items():
        if unit.scale and unit.scale != 1 and fields.get(name):
            try:
                fields[name] = f"{parse_signed(fields[name], with_yuan=False) * unit.scale:f}"
            except Invalid:
                fields[name] += f" ×{unit.scale}"  # So that it cannot be read without its unit.
    return fields


def _is_note(row: Row, names: Sequence[str | None], layout: Layout) -> bool:
    """Below the table: a total, or words with nothing in them that looks like a row's data."""
    data = [
        cell
        for cell in row.cells
        if _LIKE_DATA.fullmatch(half_width(cell)) and re.search(r"\d", cell)
    ]
    has_label = any(cell.endswith((":", "：")) for cell in row.cells)
    return is_total(row, names, layout) or not data or (has_label and len(data) < 2)


def _require_no_stray_cell(row: Row, names: Sequence[str | None]) -> None:
    if any(row.cells[len(names) :]):
        message = say(
            "Row %(row)s has more cells than there are headings. "
            "Put quotes around a value that holds a comma.",
            row=row.number,
        )
        raise Unreadable(message)
