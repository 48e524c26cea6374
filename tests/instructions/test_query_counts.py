"""A list of any length costs one fund the same queries."""

import pytest

from tests.story import fields


@pytest.mark.parametrize("size", [1, 40])
def test_the_life_cycle(story, django_assert_num_queries, size):
    story.pay(story.send())
    story.api("clerk").get("/instructions")  # Fills the caches.
    with django_assert_num_queries(18):
        sent = story.api("gateway").post(
            "/instructions/batch", {"instructions": [fields() for _ in range(size)]}
        )
    ids = [result["id"] for result in sent.json()["results"]]
    with django_assert_num_queries(12):
        story.api("operator").post("/instructions/verify", {"ids": ids})
    with django_assert_num_queries(5):
        story.api("operator").get("/instructions")
    browser = story.browser("clerk")
    browser.get("/queue")
    with django_assert_num_queries(16):
        browser.get("/queue")
    with django_assert_num_queries(14):
        done = story.api("clerk").post("/instructions/execute", {"ids": ids})
    assert [result["state"] for result in done.json()["results"]] == ["executed"] * size
