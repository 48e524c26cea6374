"""Reading the fields that only some kinds of instruction have."""

import re

from rulebook.messages import say
from rulebook.problems import Invalid
from rulebook.terms.purposes import Fee
from rulebook.text import compact

_FEES = {
    "管理费": Fee.MANAGEMENT,
    "固定管理费": Fee.MANAGEMENT,
    "或有管理费": Fee.CONTINGENT,
    "超额管理费": Fee.EXCESS,
    "托管费": Fee.CUSTODY,
    "销售服务费": Fee.SALES_SERVICE,
}
_METHODS = {"券款对付": "DVP", "见券付款": "PAD", "见款付券": "DAP"}


def parse_fee(text: str) -> str:
    name = compact(text).lower().removeprefix("基金")
    try:
        return (_FEES.get(name) or Fee(name)).value
    except ValueError:
        message = say("The fee must be one of: %(fees)s.", fees=list(Fee))
        raise Invalid("invalid_fee", message) from None


def parse_share_class(text: str) -> str:
    name = re.sub(r"类(基金)?(份额)?$", "", compact(text).upper())
    if not re.fullmatch(r"[A-Z0-9]{1,8}", name):
        raise Invalid("invalid_share_class", say("Name a share class by its letter, such as C."))
    return name


def parse_settlement_method(text: str) -> str:
    name = compact(text).upper()
    if (method := _METHODS.get(name, name)) not in _METHODS.values():
        names = [f"{code} ({chinese})" for chinese, code in _METHODS.items()]
        message = say("The settlement method must be one of: %(names)s.", names=names)
        raise Invalid("invalid_method", message)
    return method
