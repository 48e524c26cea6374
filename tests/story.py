"""The cast that all tests share, and short words for what they do."""

import base64
import csv
import io
from contextlib import contextmanager
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from django.test import Client

from authorizations import operations as notices
from authorizations.proposal import Proposal, ProposedGrant
from custody import clock
from custody.alerts.queries import alerts_for
from custody.documents.uploads import Upload
from custody.funds.models import Fund
from custody.journal.models import Entry
from custody.parties import second_factor
from custody.parties.models import User
from custody.refusals import Refusal, only
from custody.setup.terms import propose_terms
from instructions.batches.operations import upload_batch
from instructions.models import Instruction
from instructions.operations import credits, drafting, processing, receiving, rescheduling
from instructions.operations.intake import Submission
from instructions.operations.sweeping import sweep
from rulebook.authority import Limit, Rights, SigningRole, Step
from rulebook.kinds import Kind
from zhiling.demo.world import FUNDS, GRANTS, PEOPLE, STEPS

ROOT = Path(__file__).parent.parent
SHANGHAI = ZoneInfo("Asia/Shanghai")
MONDAY, TUESDAY = "2026-12-21", "2026-12-22"
AFTER_THE_CLOSE = "17:00:01"
OPENING_BALANCE = Decimal("100000000.00")
SECRETS = {name: {"password": f"{name}-password", "api_key": f"zl_{name}"} for name in PEOPLE}
FUND_WITH = {terms: code for code, (_, _, terms) in reversed(FUNDS.items())}
PNG = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg=="
)
_numbers = count(1)


def moment(text):
    """ "14:00" is on Monday. Always in Shanghai."""
    return datetime.fromisoformat(text if "-" in text else f"{MONDAY} {text}").replace(
        tzinfo=SHANGHAI
    )


def fields(**changes):
    """A sound instruction, unlike any other in reference and payee account."""
    number = next(_numbers)
    return {
        "fund": "900001",
        "reference": f"A-{number:04}",
        "purpose": "支付审计费",
        "amount": "1680.32",
        "value_date": MONDAY,
        "payee_name": "示例会计师事务所",
        "payee_account": f"02{number:017}",
        "payee_bank": "中国工商银行",
        "payee_bank_code": "102100099996",
    } | changes


def table(*rows, delimiter=","):
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(k for row in rows for k in row)), delimiter=delimiter
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def statement(*lines, opening=OPENING_BALANCE, day=MONDAY):
    """A bank's table for fund 900001. A line is (debit, credit, narrative[, account])."""
    text, balance = (
        "账号：8801900001000001\n交易日期,借方发生额,贷方发生额,余额,摘要,对方账号\n",
        opening,
    )
    for debit, credit, narrative, *account in lines or [("", "1", "利息")]:
        balance += Decimal(credit or 0) - Decimal(debit or 0)
        text += f"{day},{debit},{credit},{balance},{narrative},{''.join(account)}\n"
    return text.encode("gb18030")


def attached(content, name="file.csv"):
    data = content.encode() if isinstance(content, str) else content
    return {"name": name, "content": base64.b64encode(data).decode()}


def rights(*roles, kinds=(), single=None, daily=None, currency="CNY", **validity):
    limit = Limit(single and Decimal(single), daily and Decimal(daily))
    limits = {currency: limit} if any(limit) else {}
    return Rights(
        frozenset(map(SigningRole, roles)), frozenset(map(Kind, kinds)), limits, **validity
    )


def steps(*roles):
    return [Step(SigningRole(role)) if isinstance(role, str) else role for role in roles]


@contextmanager
def refused(code):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.code == code


def codes(instruction, level=None):
    return [f["code"] for f in instruction.findings if level in (None, f["level"])]


def standing(story, instruction):
    stored = story.now(instruction)
    return stored.ground or stored.state, stored.responsible


class Api:
    def __init__(self, key):
        self.client = Client(headers={"Authorization": f"Bearer {key}", "Accept-Language": "en"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1{path}", query)

    def post(self, path, body=None):
        return self.client.post(f"/api/v1{path}", "" if body is None else body, "application/json")


class Story:
    def __init__(self, traveller=None):
        self.traveller = traveller

    def at(self, text):
        self.traveller.move_to(moment(text).astimezone(UTC))

    def user(self, name):
        return User.objects.get(username=name)

    def fund(self, code="900001"):
        return Fund.objects.get(code=FUND_WITH.get(code, code))

    def api(self, name):
        return Api(SECRETS[name]["api_key"])

    def browser(self, name):
        """Signed in, with a code just given, and reading English."""
        client = Client()
        client.force_login(self.user(name), "django.contrib.auth.backends.ModelBackend")
        session = client.session
        second_factor.note_proof(session)
        session.save()
        client.cookies["django_language"] = "en"
        return client

    def send(self, fund="900001", *, by="gateway", uploads=(), replaces=None, **changes):
        batch = [Submission(fields(**changes), uploads, replaces)]
        return only(
            receiving.send_direct(self.fund(fund), batch, by=self.user(by), received_at=clock.now())
        )

    def draft(self, fund="900001", *, by="maker", uploads=(), replaces=None, **changes):
        batch = [Submission(fields(**changes), uploads, replaces)]
        return only(drafting.create_drafts(self.fund(fund), batch, by=self.user(by)))

    def upload(self, *rows, by="maker"):
        return upload_batch(Upload("batch.csv", table(*rows).encode()), by=self.user(by))[0]

    def sign(self, draft, *names):
        for name in names:
            draft = self.do(drafting.sign, draft, name, received_at=clock.now())
        return draft

    def signed(self, fund="900001", *, approver="approver", **changes):
        return self.sign(self.draft(fund, **changes), "checker", approver).instruction

    def do(self, operation, form, by, **details):
        fund = self.fund(form.fund.code)
        return only(operation(fund, [form.pk], by=self.user(by), **details))

    def verify(self, instruction, *accept, by="operator", **details):
        return self.do(
            processing.verify, instruction, by, accept={instruction.pk: accept}, **details
        )

    def execute(self, instruction, *accept, by="supervisor"):
        return self.do(processing.execute, instruction, by, accept={instruction.pk: accept})

    def pay(self, instruction, *accept):
        return self.execute(self.verify(instruction, *accept))

    def reject(self, instruction, ground="incomplete"):
        return self.do(processing.reject, instruction, "operator", ground=ground, note="见电话")

    def enter_credit(self, amount, fund="900001", reached=None, **details):
        details = {"currency": "CNY", "reference": f"C-{next(_numbers)}"} | details
        return credits.enter_credit(
            self.fund(fund),
            amount=amount,
            reached_bank_at=reached and moment(reached),
            by=self.user("operator"),
            **details,
        ).unwrap()

    def confirm_credit(self, credit):
        credits.confirm_credit(credit, by=self.user("supervisor"))

    def credit(self, amount, fund="900001", reached=None, **details):
        self.confirm_credit(self.enter_credit(amount, fund, reached, **details))

    def leave(self, amount, fund="900001"):
        """Pay out all but this much."""
        out = self.balance(fund) - Decimal(amount)
        today = clock.now().astimezone(SHANGHAI).date().isoformat()
        self.pay(self.signed(fund, approver="director", amount=str(out), value_date=today))

    def balance(self, fund="900001", currency="CNY"):
        return self.fund(fund).accounts.get(currency=currency).balance

    def now(self, instruction):
        """The instruction as it is stored now."""
        return Instruction.objects.get(pk=instruction.pk)

    def sweep_at(self, text):
        self.at(text)
        sweep()

    def alerts(self, name, kind):
        return list(alerts_for(self.user(name)).filter(kind=kind).order_by("pk"))

    def journal(self, subject):
        return list(Entry.objects.filter(subject=subject.subject).order_by("pk"))

    def proposal(self, grants=None, *, funds=("900001",), signing=STEPS, effective=None, **more):
        """By default the first notice again. A grant of None leaves that person out."""
        named = GRANTS["director"] | (grants or {})
        return Proposal(
            funds=[self.fund(code) for code in funds],
            effective_at=moment(effective) if effective else clock.now(),
            steps=signing,
            grants=[ProposedGrant(self.user(name), its) for name, its in named.items() if its],
            **{"reference": f"SQ-{next(_numbers)}"} | more,
        )

    def send_notice(self, grants=None, **details):
        return notices.send_notice(
            self.proposal(grants, **details), by=self.user("director")
        ).unwrap()

    def confirm(self, notice, by="operator"):
        notices.confirm_notice(notice, call="顾远山", by=self.user(by))
        return notice

    def authorize(self, grants=None, **details):
        return self.confirm(self.send_notice(grants, **details))

    def change_terms(self, source, fund="900001"):
        proposal = propose_terms(self.fund(fund), source, by=self.user("operator"))
        rescheduling.decide_terms(proposal, confirm=True, by=self.user("supervisor"))
