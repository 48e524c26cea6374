"""What an instruction pays for. The terms can give each kind its own cut-offs."""

from enum import StrEnum

from rulebook.messages import Message, say
from rulebook.problems import Invalid
from rulebook.text import compact


class Kind(StrEnum):
    PAYMENT = "payment"
    TRANSFER = "transfer"
    INVESTMENT = "investment"
    INTERBANK = "interbank"
    T0 = "t0"
    T1 = "t1"
    IPO = "ipo"
    WARRANT = "warrant"
    DEPOSIT = "deposit"
    MARGIN = "margin"
    FX = "fx"
    REDEMPTION = "redemption"
    DIVIDEND = "dividend"
    FEE = "fee"
    EXPENSE = "expense"
    CLEARING = "clearing"
    HK_TRADE = "hk_trade"
    HK_OTHER = "hk_other"

    @property
    def label(self) -> Message:
        return _LABELS[self]


CUSTODIAN_KINDS = frozenset({Kind.CLEARING, Kind.HK_TRADE, Kind.HK_OTHER})
MANAGER_KINDS = tuple(kind for kind in Kind if kind not in CUSTODIAN_KINDS)

_LABELS = {
    Kind.PAYMENT: say("General payment"),
    Kind.TRANSFER: say("Transfer between accounts"),
    Kind.INVESTMENT: say("Investment"),
    Kind.INTERBANK: say("Interbank trade"),
    Kind.T0: say("T+0 settlement"),
    Kind.T1: say("T+1 settlement"),
    Kind.IPO: say("IPO subscription"),
    Kind.WARRANT: say("Warrant exercise"),
    Kind.DEPOSIT: say("Bank deposit"),
    Kind.MARGIN: say("Margin"),
    Kind.FX: say("Foreign exchange"),
    Kind.REDEMPTION: say("Redemption"),
    Kind.DIVIDEND: say("Dividend"),
    Kind.FEE: say("Fee"),
    Kind.EXPENSE: say("Expense"),
    Kind.CLEARING: say("Exchange clearing"),
    Kind.HK_TRADE: say("Stock Connect trade"),
    Kind.HK_OTHER: say("Stock Connect, other"),
}


# The first is the name that the pages use.
CHINESE_NAMES = {
    Kind.PAYMENT: "一般划款 付款 划款 支付 普通划款 一般付款 普通付款",
    Kind.TRANSFER: "账户间调拨 调拨 资金调拨 头寸调拨",
    Kind.INVESTMENT: "投资划款 投资 场外投资",
    Kind.INTERBANK: "银行间交易 银行间 银行间划款 银行间业务",
    Kind.T0: "T+0交收 T+0 T+0非担保交收 非担保交收",
    Kind.T1: "T+1交收 T+1",
    Kind.IPO: "新股申购 新股 网下申购 网下新股申购 新股缴款",
    Kind.WARRANT: "权证行权 权证 行权",
    Kind.DEPOSIT: "银行存款 存款 定期存款",
    Kind.MARGIN: "保证金 期货保证金",
    Kind.FX: "外汇 结售汇 购汇 结汇",
    Kind.REDEMPTION: "赎回 赎回款",
    Kind.DIVIDEND: "分红 分红款 收益分配",
    Kind.FEE: "管理费等费用 管理费 托管费 销售服务费",
    Kind.EXPENSE: "其他费用",
    Kind.CLEARING: "场内清算",
    Kind.HK_TRADE: "港股通交易",
    Kind.HK_OTHER: "港股通其他",
}
_BY_NAME = {name.lower(): kind for kind, names in CHINESE_NAMES.items() for name in names.split()}


def parse_kind(text: str) -> Kind:
    name = compact(text).lower().replace("帐", "账")
    try:
        return _BY_NAME.get(name) or Kind(name)
    except ValueError:
        message = say("The kind must be one of: %(kinds)s.", kinds=list(Kind))
        raise Invalid("invalid_kind", message) from None
