"""A maker's file through its preview and three signatures, at the usual size and ten times that."""

import base64
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.figures import Figure, seconds
from benchmarks.files import USUAL
from benchmarks.stage import Stage


def measure(stage: Stage) -> Iterator[Figure]:
    usual, large = _steps(stage, USUAL, "900003"), _steps(stage, 10 * USUAL, "900005")
    for step, small in usual.items():
        ratio = large[step] / small
        measured = f"{small:.1f} s for {USUAL:,}, {large[step]:.1f} s for {10 * USUAL:,}"
        yield Figure(step, f"{measured}: {ratio:.1f} times", "12 times", ratio <= 12)


def _steps(stage: Stage, rows: int, fund: str) -> dict[str, float]:
    content = base64.b64encode(stage.table(rows, fund).read_bytes()).decode()
    batch: dict[str, Any] = {}

    def until_done(name: str, path: str, body: object) -> None:
        client = stage.api(name)
        batch.update(client.post(path, body))
        while batch["task"]:
            time.sleep(1)  # As the page does.
            batch.update(client.get(f"/batches/{batch['id']}"))

    def sign_and_send() -> None:
        path = f"/batches/{batch['id']}"
        until_done("maker", f"{path}/submit", {})
        for name in ("checker", "director"):
            token = stage.api(name).get(path)["to_sign"]["token"]
            until_done(name, f"{path}/sign", {"token": token})

    file = {"name": "a.csv", "content": content}
    steps = {
        "Upload, to its preview": seconds(lambda: until_done("maker", "/batches", file)),
        "Three signatures, to sent": seconds(sign_and_send),
    }
    assert batch["sent"] == rows
    return steps
