"""Account numbers and bank codes. Both are text: they can be long, and begin with zero."""

import re
from functools import lru_cache

from stdnum import bic, iban
from stdnum.iso7064 import mod_11_10

from rulebook.messages import say
from rulebook.problems import Invalid
from rulebook.text import compact

ACCOUNT_LENGTH = 34
_ACCOUNT = re.compile(rf"[0-9A-Z][0-9A-Z-]{{0,{ACCOUNT_LENGTH - 1}}}")
_EXPONENT = re.compile(r"[0-9](\.[0-9]+E\+?|E\+)[0-9]+")
IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[0-9A-Z]{11,30}")


@lru_cache(maxsize=1024)  # A batch names few banks, and a check digit is slow.
def parse_bank_code(text: str) -> str:
    """A CNAPS code (大额支付号), or a BIC for a payment abroad."""
    code = refuse_damaged(compact(text).upper())
    if is_cnaps(code) or (code.isascii() and code.isalnum() and bic.is_valid(code)):
        return code
    message = say("Enter a 12-digit CNAPS code with the right check digit, or a BIC.")
    raise Invalid("invalid_bank_code", message)


def is_cnaps(code: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{12}", code)) and mod_11_10.is_valid(code)


def parse_account(text: str) -> str:
    account = refuse_damaged(compact(text).upper())
    if not _ACCOUNT.fullmatch(account):
        raise Invalid(
            "invalid_account",
            say("An account has up to %(most)s digits, letters and hyphens.", most=ACCOUNT_LENGTH),
        )
    if IBAN.fullmatch(account) and not iban.is_valid(account, check_country=False):
        raise Invalid("invalid_account", say("This IBAN is not valid. Check it for a typing slip."))
    return account


def refuse_damaged(text: str) -> str:
    if _EXPONENT.fullmatch(text):
        message = say(
            "A spreadsheet turned this into a number and lost digits. "
            "Format the column as text, then type the value again."
        )
        raise Invalid("damaged_account", message)
    return text


def bare_account(account: str) -> str:
    """For comparing: hyphens only group the digits."""
    return account.replace("-", "")


def masked(account: str) -> str:
    return f"…{account[-4:]}" if len(account) > 4 else account
