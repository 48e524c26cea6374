"""Garbage is collected seldom (zhiling.heap), so a cycle of references keeps a batch in memory."""

import gc
from contextlib import contextmanager

from instructions.evidence.audit.installation import verify_installation
from instructions.models import Draft, Instruction, Signature
from tests.story import fields


@contextmanager
def nothing_left_to_collect():
    def alive():
        return sum(type(each) in (Instruction, Draft, Signature) for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = alive()
        yield
        assert alive() == before
    finally:
        gc.enable()


def test_a_batch_is_freed_when_its_request_ends(story):
    with nothing_left_to_collect():
        sent = story.api("gateway").post("/instructions/batch", {"instructions": [fields()]})
        ids = {"ids": [result["id"] for result in sent.json()["results"]]}
        story.api("operator").post("/instructions/verify", ids)
        paid = story.api("supervisor").post("/instructions/execute", ids)
        assert [result["state"] for result in paid.json()["results"]] == ["executed"]


def test_the_audit_frees_each_lot_that_it_has_checked(story, vault):
    story.pay(story.signed())
    with nothing_left_to_collect():
        assert verify_installation().counts["drafts"] == 1
