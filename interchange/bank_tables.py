"""A statement as a Chinese bank's own table gives it."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from interchange.finding import Table, find_table
from interchange.headings import Layout
from interchange.statements import Line, Statement
from interchange.tables import Unreadable
from rulebook.banks import refuse_damaged
from rulebook.messages import say
from rulebook.money import parse_currency, parse_signed
from rulebook.problems import Invalid
from rulebook.text import clean_text, compact
from rulebook.times import CHINA, parse_date, parse_moment

_LAYOUT = Layout(
    {
        "time": "交易时间 记账时间 入账时间",
        "date": "交易日期 交易日 日期",
        "booking_date": "记账日期 入账日期 会计日期",
        "debit": "借方发生额 借方金额 转出金额 支出金额 支出 借方",
        "credit": "贷方发生额 贷方金额 转入金额 收入金额 收入 贷方",
        "amount": "交易金额 发生额 金额",
        "direction": "借/贷 借贷 借贷标志 借贷方向 往账/来账 收/支 收支标志 收付标志",
        "type": "交易类型",
        "balance": "余额 账户余额 交易后余额",
        "account": "账号 本方账号 银行账号",
        "currency": "币种 交易货币",
        "counterparty_name": "对方户名 对方名称 对方单位名称 对方账户名称",
        "counterparty_account": "对方账号",
        "reference": "业务参考号 指令编号 客户参考号",
        "bank_reference": "交易流水号 流水号 银行流水号",
        "summary": "摘要",
        "purpose": "用途",
        "remark": "备注",
        "postscript": "附言 交易附言",
    },
    amounts=["debit", "credit", "amount", "balance"],
)
_SIGNS = dict.fromkeys(
    ("借", "借方", "往账", "支", "支出", "付", "转出", "D", "DR"), -1
) | dict.fromkeys(("贷", "贷方", "来账", "收", "收入", "转入", "C", "CR"), 1)
_BALANCE_ONLY = re.compile("承前|承上|过次|结转|期[初末]|余额")
_BLANK = re.compile(r"[-—–]*")


def read_bank_table(data: bytes) -> Statement:
    table = find_table(data, _LAYOUT)
    # A totals row repeats the last balance, or sums both directions. It proves only these two.
    if faults := [fault for fault in table.faults if fault.field in ("debit", "credit")]:
        raise Unreadable(faults[0].message)
    if not table.rows or not {"debit", "credit", "amount"} & table.columns.keys():
        raise Unreadable(say("The file holds no statement lines."))
    lines, balances = [], []
    for number, row in table.rows.items():
        try:
            lines.append(_line(row))
            balances.append(_figure(row, "balance"))
        except Invalid as invalid:
            raise Unreadable(say("Row %(row)s: %(why)s", row=number, why=invalid.message)) from None

    opening, closing = _balances(lines, balances, list(table.rows))
    currency = _one(table, "currency", "币种|货币") or table.currency
    return Statement(
        account=compact(_one(table, "account", "(?:查询|银行|本方|客户)?账号") or ""),
        currency=parse_currency(currency) if currency else "",
        opening=opening,
        closing=closing,
        closed_on=max(line.booked_on for line in lines),
        lines=tuple(lines),
    )


def _line(row: Mapping[str, str]) -> Line:
    def text(*names: str) -> str:
        return clean_text(
            " ".join(row[n] for n in names if not _BLANK.fullmatch(row.get(n, ""))), limit=2000
        )

    day, clock = row.get("booking_date") or row.get("date"), row.get("time", "")
    booked_at = _moment(clock) or _moment(f"{row.get('date') or day} {clock}") or _moment(day or "")
    if day and not _moment(day):
        booked_on = parse_date(day)
    else:
        booked_on = booked_at.date() if booked_at else parse_date(clock)
    return Line(
        booked_on=booked_on,
        amount=_signed(row),
        references=tuple(filter(None, [text("reference")])),
        bank_reference=text("bank_reference"),
        counterparty_name=text("counterparty_name"),
        counterparty_account=refuse_damaged(compact(text("counterparty_account"))),
        narrative=text("summary", "purpose", "remark", "postscript"),
        booked_at=booked_at if booked_at and booked_at.date() == booked_on else None,
    )


def _moment(text: str) -> datetime | None:
    try:
        return parse_moment(text, CHINA)
    except Invalid:
        return None


def _signed(row: Mapping[str, str]) -> Decimal:
    if "debit" in row or "credit" in row:
        debit, credit = _figure(row, "debit"), _figure(row, "credit")
        if debit and credit:
            raise Unreadable(say("It has both a debit and a credit."))
        if debit is None and credit is None and not _BALANCE_ONLY.search(" ".join(row.values())):
            raise Unreadable(say("It has neither a debit nor a credit."))
        return (credit or 0) - (debit or Decimal(0))
    amount = parse_signed(row.get("amount", ""))
    direction = compact(row.get("direction", row.get("type", ""))).upper().replace("帐", "账")
    if direction in _SIGNS:
        if _SIGNS[direction] > 0 > amount:
            return amount  # A credit that was reversed.
        return _SIGNS[direction] * abs(amount)
    if "direction" in row:
        raise Unreadable(say("Its direction is neither debit nor credit."))
    return amount


def _figure(row: Mapping[str, str], name: str) -> Decimal | None:
    return None if _BLANK.fullmatch(row.get(name, "")) else parse_signed(row[name])


def _balances(
    lines: Sequence[Line], balances: Sequence[Decimal | None], numbers: Sequence[int]
) -> tuple[Decimal | None, Decimal | None]:
    """Opening and closing. Some banks list the newest first; the running balance tells which."""
    if None in balances:
        return None, None
    steps = [
        (line, balance or Decimal(0), n)
        for line, balance, n in zip(lines, balances, numbers, strict=True)
    ]
    first, last = (
        (line.booked_on, line.booked_at.timestamp() if line.booked_at else 0)
        for line in (lines[0], lines[-1])
    )
    orders = [steps[::-1], steps] if first > last else [steps, steps[::-1]]
    breaks = []
    for order in orders:
        breaks.append(
            [
                n
                for (_, before, _), (line, after, n) in pairwise(order)
                if before + line.amount != after
            ]
        )
        if not breaks[-1]:
            return order[0][1] - order[0][0].amount, order[-1][1]
    message = say(
        "Row %(row)s: its balance does not follow from the row before.", row=min(breaks, key=len)[0]
    )
    raise Unreadable(message)


def _one(table: Table, name: str, labels: str) -> str | None:
    values = {row[name] for row in table.rows.values() if row.get(name)}
    if len(values) > 1:
        raise Unreadable(say("The table mixes accounts or currencies. Export one at a time."))
    return values.pop() if values else table.stated(labels)
