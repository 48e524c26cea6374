import argparse
import os
import platform
import subprocess
import sys
from importlib import import_module

from benchmarks.stage import Stage

NAMES = ("files", "uploads", "cycles", "submissions", "deadlines", "pages")


def main() -> int:
    parser = argparse.ArgumentParser(prog="zhiling bench")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    chosen = parser.parse_args().names or NAMES
    if unknown := set(chosen) - set(NAMES):
        parser.error(f"there is no benchmark named {', '.join(unknown)}")
    if len(chosen) > 1:  # Each on an installation of its own, which needs a process of its own.
        print(
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}",
            flush=True,
        )
        return max(subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in chosen)
    with Stage.started() as stage:
        for figure in import_module(f"benchmarks.{chosen[0]}").measure(stage):
            print(figure, flush=True)
    return 0


raise SystemExit(main())
