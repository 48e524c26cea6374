import tomllib
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from rulebook.messages import Message, say
from rulebook.problems import Invalid
from rulebook.terms.schema import Terms

DEFAULT_SET = "standard"
SHIPPED_SETS = (DEFAULT_SET, "anhong", "xinyue", "asia-pacific", "pyramid", "huixuan")


class TermsError(Invalid):
    def __init__(self, message: Message) -> None:
        super().__init__("invalid_terms", message)


def shipped_source(name: str) -> str:
    return (files("rulebook.terms") / "sets" / f"{name}.toml").read_text("utf-8")


def load_terms(name_or_path: str) -> Terms:
    if name_or_path in SHIPPED_SETS:
        return parse_terms(shipped_source(name_or_path))
    try:
        return parse_terms(Path(name_or_path).read_text("utf-8-sig"))
    except UnicodeDecodeError:
        raise TermsError(say("Save the terms file as UTF-8.")) from None
    except OSError:
        message = say(
            "%(name)s is neither a readable file nor one of: %(sets)s.",
            name=name_or_path,
            sets=SHIPPED_SETS,
        )
        raise TermsError(message) from None


@lru_cache(maxsize=256)
def parse_terms(source: str) -> Terms:
    try:
        return Terms.model_validate(tomllib.loads(source))
    except ValidationError as error:
        faults = [_in_plain_words(each) for each in error.errors()]
        raise TermsError(say("The terms are not valid: %(why)s", why=faults)) from None
    except (ValueError, RecursionError) as error:
        raise TermsError(say("The terms are not valid TOML: %(why)s", why=error)) from None


def _in_plain_words(error: ErrorDetails) -> Message:
    """pydantic speaks only English, and of Python's types."""
    context = error.get("ctx", {})
    why: object
    match error["type"]:
        case "missing":
            why = say("it is required")
        case "extra_forbidden":
            why = say("there is no such setting")
        case "literal_error" | "enum":
            choices = context["expected"].replace(" or ", ", ")
            why = say("it must be one of %(choices)s", choices=choices)
        case "greater_than":
            why = say("it must be above %(bound)s", bound=context["gt"])
        case "greater_than_equal":
            why = say("it must be at least %(bound)s", bound=context["ge"])
        case "less_than_equal":
            why = say("it must be at most %(bound)s", bound=context["le"])
        case "value_error":
            why = str(context["error"])
        case _:
            why = say("this value is not of the right form")
    return say("%(where)s (%(why)s)", where=".".join(map(str, error["loc"])), why=why)
