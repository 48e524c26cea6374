"""Send, verify and execute over HTTP, beside the same three steps in Viewflow."""

import time
from collections.abc import Iterator
from statistics import median

from viewflow.workflow.models import Process

from benchmarks.figures import Figure, beside, seconds
from benchmarks.rivals.flows import pay
from benchmarks.stage import Stage, instruction
from instructions.evidence.chains import all_chains

ROUNDS, BATCH, SINGLES = 7, 1000, 60


def measure(stage: Stage) -> Iterator[Figure]:
    gateway, operator, supervisor = map(stage.api, ("gateway", "operator", "supervisor"))

    def in_viewflow() -> None:
        for _ in range(SINGLES):
            pay(instruction())

    def in_a_batch() -> None:
        sent = gateway.post(
            "/instructions/batch", {"instructions": [instruction() for _ in range(BATCH)]}
        )
        ids = {"ids": [result["id"] for result in sent["results"]]}
        operator.post("/instructions/verify", ids)
        results = supervisor.post("/instructions/execute", ids)["results"]
        assert [result["state"] for result in results] == ["executed"] * BATCH

    def singly() -> None:
        for _ in range(SINGLES):
            path = f"/instructions/{gateway.post('/instructions', instruction('900002'))['id']}"
            operator.post(f"{path}/verify", {})
            assert supervisor.post(f"{path}/execute", {})["state"] == "executed"

    rounds = []
    for _ in range(ROUNDS):
        _wait_for_checkpoints()  # Or whatever follows a batch would be timed with its signing.
        turns = ((singly, SINGLES), (in_viewflow, SINGLES), (in_a_batch, BATCH))
        rounds.append([size / seconds(work) for work, size in turns])
    assert set(Process.objects.values_list("status", flat=True)) == {"DONE"}
    single, viewflow, batched = map(median, zip(*rounds, strict=True))
    yield beside("Life cycles in batches of 1,000", batched, "Viewflow", viewflow, times=25)
    yield beside("Life cycles one at a time", single, "Viewflow", viewflow, times=1)


def _wait_for_checkpoints() -> None:
    for chain in all_chains():
        while chain.end != (last.number if (last := chain.last_checkpoint) else 0):
            time.sleep(0.1)
