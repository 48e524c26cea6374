"""What an instruction uses up: its signers' daily limits, and its fee's month."""

from collections.abc import Sequence

from instructions.checks.authority import Signers
from instructions.checks.case import Case, Findings, Scene
from instructions.checks.fees import FeeMonths


def within_what_is_left(scene: Scene, cases: Sequence[Case]) -> Findings:
    """Case by case, so that one which either of the two blocks uses up neither."""
    months, signers = FeeMonths(scene, cases), Signers(scene, cases)
    for case in cases:
        if objection := months.objection(case) or signers.objection(case):
            yield case, objection
        else:
            months.use(case)
            signers.use(case)
