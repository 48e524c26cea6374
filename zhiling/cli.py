"""The `zhiling` command. A subcommand's module is imported only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from rulebook.problems import Invalid
from zhiling.heap import settle_heap
from zhiling.stack.errors import StartError

UNUSABLE = 2


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    settle_heap()  # Before the imports, which would set off several full collections.
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if rest and not options.passes_on:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    options.rest = rest
    _fit_output(for_a_file=getattr(options, "json", False) or options.handler == "terms:read")
    module, function = options.handler.split(":")
    try:
        sys.exit(getattr(import_module(f"zhiling.commands.{module}"), function)(options))
    except (StartError, Invalid) as error:
        print(f"zhiling: {error}", file=sys.stderr)
        sys.exit(UNUSABLE)
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


def _fit_output(*, for_a_file: bool) -> None:
    """JSON and TOML are UTF-8 under any locale. A terminal gets escapes for what it cannot show."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8" if for_a_file else None, errors="backslashreplace")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zhiling", description="Payment instructions between a fund's manager and custodian."
    )
    parser.add_argument("--version", action="version", version=version("zhiling"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, handler: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(handler=handler, passes_on=False)
        return added

    demo = command("demo", "stack:demo", "Start everything, with an invented world to try.")
    serve = command("serve", "stack:serve", "Start everything for real use.")
    check = command("check", "check:run", "Check a file of instructions for fields and timing.")
    fees = command("fees", "figures:fees", "Recompute a month's fees from daily net assets.")
    netting = command("netting", "figures:netting", "Work out a day's net settlement.")
    terms = commands.add_parser("terms", help="Work with terms files.")
    on_terms = terms.add_subparsers(required=True, metavar="COMMAND")
    read = on_terms.add_parser("read", help="Propose terms from a custody agreement, as TOML.")
    read.set_defaults(handler="terms:read", passes_on=False)
    web = command("web", "processes:web", "Run the web server alone.")
    command("worker", "processes:worker", "Run a Celery worker alone.")
    command("beat", "processes:beat", "Run Celery beat alone.")
    command("migrate", "processes:migrate", "Create or upgrade the tables in DATABASE_URL.")
    health = command("health", "processes:health", "Exit 0 if a sweep ran in the last minute.")
    health.add_argument("--port", type=_port, metavar="N", help="ask the web server there instead")
    test = command("test", "development:test", "Run the tests. Other arguments go to pytest.")
    bench = command("bench", "development:bench", "Run the benchmarks, or only those named.")
    for each in (test, bench):
        each.set_defaults(passes_on=True)

    backup = command("backup", "backup:backup", "Save the database, attachments and keys.")
    restore = command("restore", "backup:restore", "Restore a backup into an empty folder.")
    for each in (backup, restore):
        each.add_argument("file", type=Path, metavar="FILE")
    audit = commands.add_parser("audit", help="Verify the records, or change the signing key.")
    audits = audit.add_subparsers(required=True, metavar="COMMAND")
    verify = audits.add_parser("verify", help="Check the installation, a bundle or a receipt.")
    verify.set_defaults(handler="audit:verify", passes_on=False)
    verify.add_argument("bundle", type=Path, nargs="?", metavar="BUNDLE", help="or a receipt")
    verify.add_argument("--fingerprint", help="fail unless this is the key that signs")
    rotate = audits.add_parser("rotate-key", help="Sign with a new key from now on.")
    rotate.set_defaults(handler="audit:rotate_key", passes_on=False)
    rotate.add_argument(
        "--retired", action="append", default=[], metavar="PUBLIC_KEY", help="trust a lost key"
    )

    for each in (demo, serve, backup, restore, verify, rotate):
        each.add_argument("--data", type=Path, metavar="DIR", help="the data folder")
    for each in (demo, serve, web):
        each.add_argument("--port", type=_port, default=8000, metavar="N", help="default 8000")
    for each in (serve, web):
        each.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    web.add_argument("--workers", type=int, default=2, metavar="N", help="processes; default 2")
    demo.add_argument("--at", metavar="TIME", help="where the clock starts: '2026-12-21 09:30'")
    demo.add_argument("--empty", action="store_true", help="start with no instructions")

    check.add_argument("file", type=Path, metavar="FILE", help="CSV, .xlsx, .xls or pain.001")
    check.add_argument("--terms", default="standard", metavar="NAME_OR_PATH")
    check.add_argument("--at", metavar="TIME", help="when they are received; default now")
    for each in (fees, netting):
        each.add_argument("file", type=Path, metavar="FILE", help="CSV, .xlsx or .xls")
        each.add_argument("--terms", required=True, metavar="NAME_OR_PATH")
    fees.add_argument("--month", required=True, metavar="YYYY-MM")
    netting.add_argument("--date", required=True, help="the settlement day")
    read.add_argument("agreement", type=Path, metavar="AGREEMENT", help="PDF, .docx or text")
    for each in (check, fees, netting, read):
        each.add_argument("--json", action="store_true", help="print JSON")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number up to 65535")
    return int(text)
