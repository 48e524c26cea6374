"""For the commands that read a file and need no server."""

import gettext
import os
from pathlib import Path

from interchange.tables import MOST_BYTES, Unreadable
from rulebook.messages import say, use_translator
from zhiling.paths import ASSETS


def use_terminal_language() -> None:
    """Chinese where the locale is Chinese, and English elsewhere."""
    names = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    if next(filter(None, names), "").startswith("zh"):
        use_translator(gettext.translation("django", ASSETS / "locale", ["zh_Hans"]).gettext)


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)  # One byte more is enough for a reader to refuse it.
    except OSError as error:
        message = say("Cannot read %(path)s: %(why)s", path=path, why=error.strerror)
        raise Unreadable(message) from None
