"""Who signed each instruction, read once however many of its readers ask."""

from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import QuerySet

from custody.prepared import prepared
from instructions.models import Instruction, Signature
from instructions.models.instruction import Signed


def load_signed(instructions: Iterable[Instruction]) -> None:
    wanting = {each.pk: each for each in instructions if each.signed is None}
    signed: dict[int, list[Signed]] = {pk: [] for pk in wanting}
    for pk, *signature in _signatures(wanting) if wanting else ():
        signed[pk].append(Signed(*signature))
    for pk, instruction in wanting.items():
        instruction.signed = signed[pk]


@prepared
def _signatures(ids: Collection[int]) -> QuerySet[Signature, Any]:
    signatures = Signature.objects.filter(instruction__any=ids)
    return signatures.values_list(
        "instruction", "signer", "signer__username", "signer__name", "role", "at"
    )
