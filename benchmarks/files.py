"""Checking, importing, exporting and auditing, at the usual size and at ten times that."""

import base64
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.figures import Figure, seconds
from benchmarks.stage import TODAY, Stage

USUAL, CHECKED = 5000, 10_000
FLAT = 1.25  # Memory counts as flat if it grows by less than this.
ZHILING = [sys.executable, "-m", "zhiling"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0  # The process's peak, where it has one of its own.


def measure(stage: Stage) -> Iterator[Figure]:
    file = stage.table(CHECKED, "900001")
    took = _run([*ZHILING, "check", file, "--at", f"{TODAY} 09:00", "--json"]).seconds
    yield Figure("`check` of 10,000 rows", f"{took:.1f} s", "about 2 s", took < 2.5)

    # The audit reads every fund, so its second run covers both imports.
    usual, large = _costs(stage, USUAL, "900003"), _costs(stage, 10 * USUAL, "900005")
    for work, small in usual.items():
        big, scale = large[work], 11 if work == "`audit verify`" else 10
        ratio = big.seconds / small.seconds
        measured = f"{small.seconds:.1f} s for {USUAL:,}, {big.seconds:.1f} s for {scale * USUAL:,}"
        measured += f": {ratio:.1f} times"
        if big.megabytes:
            measured += f"; {small.megabytes:.0f} MB and {big.megabytes:.0f} MB"
        yield Figure(
            work, measured, "12 times", ratio <= 12 and big.megabytes <= FLAT * small.megabytes
        )


def _costs(stage: Stage, rows: int, fund: str) -> dict[str, Cost]:
    content = base64.b64encode(stage.table(rows, fund).read_bytes()).decode()

    def send() -> None:
        answer = stage.api("gateway").post(
            "/instructions/import", {"name": "a.csv", "content": content}
        )
        assert [result["state"] for result in answer["results"]] == ["received"] * rows

    exporting = [sys.executable, "-m", "benchmarks.exporting", fund, str(rows)]
    return {
        "Import": Cost(seconds(send)),
        "Export as CSV": _run([*exporting, "csv"]),
        "Export as .xlsx": _run([*exporting, "xlsx"]),
        "`audit verify`": _run([*ZHILING, "audit", "verify", "--data", stage.folder.path]),
    }


def _run(command: Sequence[str | Path]) -> Cost:
    """Memory is sampled: a child's own high-water mark starts from its parent's."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as said:
        child = psutil.Popen(command, stdout=said, stderr=said)
        while child.poll() is None:
            peak = max(peak, child.memory_info().rss)
            time.sleep(0.02)
        said.seek(0)
        assert child.returncode == 0, said.read()[-2000:].decode(errors="replace")
    return Cost(time.perf_counter() - started, peak / 2**20)
