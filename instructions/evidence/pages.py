"""Receipts, the bundle and the key."""

from contextlib import suppress
from datetime import datetime

from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from custody.refusals import NotFound
from custody.web.exports import download
from custody.web.requests import Request, found
from instructions.evidence.bundles import bundle_of, may_have_bundle
from instructions.evidence.keys import NO_KEY, can_sign, published_keys
from instructions.evidence.receipts import receipts_of, steps_of
from instructions.evidence.titles import title_of
from instructions.queries import visible_instructions
from interchange.evidence.statements import to_json
from interchange.evidence.vault import VaultUnavailable


@require_GET
def receipts(request: Request, pk: int) -> HttpResponse:
    instruction = found(visible_instructions(request.user), pk=pk)
    steps = steps_of(instruction)
    prefetch_related_objects(steps, "actor")
    context = {
        "item": instruction,
        "steps": [(entry, title_of(entry.action)) for entry in steps],
        "may_have_bundle": may_have_bundle(request.user, instruction),
    }
    return render(request, "evidence/receipts.html", context | _about_the_key())


@require_GET
def receipt(request: Request, pk: int, index: int) -> HttpResponse:
    signed = receipts_of(found(visible_instructions(request.user), pk=pk))
    if index >= len(signed):
        raise NotFound
    return download(to_json(signed[index]), f"receipt-{pk}-{index + 1}.json", "application/json")


@require_GET
def bundle(request: Request, pk: int) -> HttpResponse:
    packed = bundle_of(found(visible_instructions(request.user), pk=pk), by=request.user)
    return download(packed, f"evidence-{pk}.zip", "application/zip")


@require_GET
def signing_key(request: Request) -> HttpResponse:
    return render(request, "evidence/key.html", _about_the_key())


def _about_the_key() -> dict[str, object]:
    keys = []
    with suppress(VaultUnavailable):
        keys = [
            {**key, "since": key["since"] and datetime.fromisoformat(key["since"])}
            for key in published_keys()
        ]
    return {"keys": keys, "no_key": None if can_sign() else NO_KEY}
