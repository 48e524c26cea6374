"""The demo's organisations, people, funds and authority. Every name here is invented."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TypedDict

from django.contrib.auth.hashers import make_password

from authorizations import operations as notices
from authorizations.proposal import Proposal, ProposedGrant
from custody import clock
from custody.funds.models import Fund
from custody.parties.keys import hash_secret
from custody.parties.models import ApiKey, Organisation, Role, Side, User
from custody.setup.funds import create_fund, open_account
from instructions.operations.credits import confirm_credit, enter_credit
from instructions.purposes.lists import decide_list, send_list
from rulebook.authority import Limit, Rights, SigningRole, Step
from rulebook.figures import ListKind
from rulebook.terms import shipped_source

MANAGER = "青禾基金管理有限公司"
SECOND_MANAGER = "远岫基金管理有限公司"
CUSTODIAN = "江岸银行资产托管部"
PEOPLE = {
    "maker": ("林晓", MANAGER, Role.STAFF),
    "checker": ("周敏", MANAGER, Role.STAFF),
    "approver": ("陈立", MANAGER, Role.STAFF),
    "director": ("顾远山", MANAGER, Role.REPRESENTATIVE),
    "gateway": ("青禾交易系统", MANAGER, Role.SYSTEM),
    "operator": ("王悦", CUSTODIAN, Role.OPERATOR),
    "supervisor": ("赵衡", CUSTODIAN, Role.OPERATOR),
    "clerk": ("孙宁", CUSTODIAN, Role.OPERATOR),
    "auditor": ("何清", CUSTODIAN, Role.AUDITOR),
    "admin": ("郑安", None, Role.ADMIN),
    "outsider": ("许舟", SECOND_MANAGER, Role.STAFF),
    "outsider-checker": ("沈岚", SECOND_MANAGER, Role.STAFF),
    "outsider-director": ("陆川", SECOND_MANAGER, Role.REPRESENTATIVE),
}
FUNDS = {
    "900001": ("青禾稳健增长混合", MANAGER, "standard"),
    "900002": ("青禾回报灵活配置", MANAGER, "anhong"),
    "900003": ("青禾中短债债券", MANAGER, "xinyue"),
    "900004": ("青禾亚太债券 QDII", MANAGER, "asia-pacific"),
    "900005": ("青禾信用增利债券", MANAGER, "pyramid"),
    "900006": ("青禾优选成长股票", MANAGER, "huixuan"),
    "900007": ("远岫价值精选混合", SECOND_MANAGER, "standard"),
}
STEPS = (Step(SigningRole.MAKER), Step(SigningRole.CHECKER), Step(SigningRole.APPROVER))


def _rights(role: SigningRole, single: int | None = None, daily: int | None = None) -> Rights:
    if single is None or daily is None:
        return Rights(frozenset({role}))
    limit = Limit(Decimal(f"{single}.00"), Decimal(f"{daily}.00"))
    return Rights(frozenset({role}), limits={"CNY": limit})


GRANTS = {
    "director": {
        "maker": _rights(SigningRole.MAKER),
        "checker": _rights(SigningRole.CHECKER),
        "approver": _rights(SigningRole.APPROVER, 10_000_000, 30_000_000),
        "director": _rights(SigningRole.APPROVER),
        "gateway": _rights(SigningRole.DIRECT, 80_000_000, 500_000_000),
    },
    "outsider-director": {
        "outsider": _rights(SigningRole.MAKER),
        "outsider-checker": _rights(SigningRole.CHECKER),
        "outsider-director": _rights(SigningRole.APPROVER),
    },
}


class Secrets(TypedDict):
    password: str | None  # None for a system, which cannot sign in.
    api_key: str


@dataclass(frozen=True)
class World:
    users: dict[str, User]
    funds: dict[str, Fund]


def build_world(secrets: Mapping[str, Secrets]) -> World:
    organisations = {
        name: Organisation.objects.create(name=name, side=side)
        for name, side in (
            (MANAGER, Side.MANAGER),
            (SECOND_MANAGER, Side.MANAGER),
            (CUSTODIAN, Side.CUSTODIAN),
        )
    }
    users = {
        username: _add_user(
            username, name, organisations.get(employer or ""), role, secrets[username]
        )
        for username, (name, employer, role) in PEOPLE.items()
    }
    funds = {
        code: create_fund(
            code=code,
            name=name,
            manager=organisations[manager],
            custodian=organisations[CUSTODIAN],
            terms=shipped_source(terms),
            by=users["admin"],
        )
        for code, (name, manager, terms) in FUNDS.items()
    }
    world = World(users, funds)
    for fund in funds.values():
        _open_with(world, fund, "CNY", "100000000.00")
    _open_with(world, funds["900004"], "USD", "10000000.00")
    for representative, grants in GRANTS.items():
        _authorize(world, users[representative], grants)
    for fund in funds.values():
        _designate(world, fund)
    return world


def _add_user(
    username: str, name: str, organisation: Organisation | None, role: Role, secrets: Secrets
) -> User:
    user = User.objects.create(
        username=username,
        name=name,
        organisation=organisation,
        role=role,
        password=make_password(secrets["password"]),
    )
    ApiKey.objects.create(
        user=user,
        name="demo",
        secret_hash=hash_secret(secrets["api_key"]),
        may_act=True,
        created_at=clock.now(),
    )
    return user


def _open_with(world: World, fund: Fund, currency: str, amount: str) -> None:
    open_account(
        fund,
        currency=currency,
        number=f"8801{fund.code}{fund.accounts.count() + 1:06}",
        name=fund.name,
        bank="江岸银行总行营业部",
        bank_code="999100000003",
        by=world.users["admin"],
    )
    credit = enter_credit(
        fund, currency=currency, amount=amount, reference="期初余额", by=world.users["operator"]
    )
    confirm_credit(credit.unwrap(), by=world.users["supervisor"])


def _authorize(world: World, representative: User, grants: Mapping[str, Rights]) -> None:
    proposal = Proposal(
        funds=[f for f in world.funds.values() if f.manager == representative.organisation],
        reference="SQ-INITIAL",
        effective_at=clock.now(),
        steps=STEPS,
        grants=[ProposedGrant(world.users[name], rights) for name, rights in grants.items()],
    )
    notice = notices.send_notice(proposal, by=representative).unwrap()
    notices.record_original(notice, by=world.users["operator"])
    notices.confirm_notice(
        notice, call=f"已致电{representative.name}核实", by=world.users["operator"]
    )


def designated_accounts(code: str) -> list[dict[str, str]]:
    _name, manager, _terms = FUNDS[code]
    holders = {
        "management": manager,
        "custody": CUSTODIAN,
        "sales_service": f"{manager}销售服务费专户",
        "redemption": f"{manager}基金清算账户",
        "dividend": f"{manager}分红专户",
        "clearing": "示例登记结算公司备付金账户",
    }
    bank = {"bank": "中国工商银行", "bank_code": "102100099996"}
    return [
        {"purpose": purpose, "name": name, "account": f"6601{code}{number:06}", **bank}
        for number, (purpose, name) in enumerate(holders.items(), 1)
    ]


def _designate(world: World, fund: Fund) -> None:
    representative = next(
        world.users[name] for name in GRANTS if world.users[name].organisation == fund.manager
    )
    rows = dict(enumerate(designated_accounts(fund.code), 1))
    sent = send_list(fund, ListKind.DESIGNATED_ACCOUNTS, rows, by=representative)
    decide_list(sent, confirm=True, by=world.users["operator"])
