"""Every pair of state and action, through the API."""

from decimal import Decimal

import pytest

from custody.alerts.models import Alert
from instructions.operations import pausing
from tests.story import OPENING_BALANCE, TUESDAY, codes, fields, refused

ACTIONS = {
    "verify": ("clerk", None),
    "execute": ("clerk", None),
    "reject": ("clerk", {"ground": "incomplete", "note": "要素不全"}),
    "hold": ("clerk", {"reason": "待核实"}),
    "release": ("clerk", {"reason": "已核实"}),
    "call": ("clerk", {"call": "陈立"}),
    "revocation": ("approver", {"reason": "有误"}),
    "revocation/confirm": ("clerk", None),
    "revocation/decline": ("clerk", {"reason": "已出账"}),
}
# A state, or else the code of the 409. What a row leaves out is `wrong_state`.
QUIET = {"reject": "rejected", "release": "not_on_hold"} | dict.fromkeys(
    ("revocation/confirm", "revocation/decline"), "no_revocation"
)
HELD = QUIET | {"hold": "on_hold"}
ASKED = QUIET | {"revocation": "revocation_pending", "revocation/confirm": "revoked"}


def stays(state, *actions):
    return dict.fromkeys((*actions, "call"), state)


EXPECTED = {
    "received": QUIET | stays("received", "hold", "revocation") | {"verify": "verified"},
    "verified": QUIET | stays("verified", "hold", "revocation") | {"execute": "executed"},
    "received held": HELD | stays("received", "release", "revocation") | {"verify": "on_hold"},
    "verified held": HELD | stays("verified", "release", "revocation") | {"execute": "on_hold"},
    "received asked": ASKED
    | stays("received", "hold", "revocation/decline")
    | {"verify": "revocation_pending"},
    "verified asked": ASKED
    | stays("verified", "hold", "revocation/decline")
    | {"execute": "revocation_pending"},
    "executed": {"revocation": "already_executed"},
    "rejected": {},
    "revoked": {},
}


def bring_to(story, standing):
    instruction = story.send()
    if "verified" in standing or standing == "executed":
        story.verify(instruction)
    if "held" in standing:
        story.do(pausing.hold, instruction, "operator", reason="待核实")
    if "asked" in standing or standing == "revoked":
        story.do(pausing.request_revocation, instruction, "gateway", reason="有误")
    if standing == "executed":
        story.execute(instruction)
    elif standing == "rejected":
        story.reject(instruction)
    elif standing == "revoked":
        story.do(pausing.confirm_revocation, instruction, "operator")
    return instruction


@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("standing", EXPECTED)
def test_state_and_action(story, standing, action):
    instruction, (name, body) = bring_to(story, standing), ACTIONS[action]
    response = story.api(name).post(f"/instructions/{instruction.pk}/{action}", body)
    expected, stored = EXPECTED[standing].get(action, "wrong_state"), story.now(instruction)

    if expected in EXPECTED:
        assert (response.status_code, response.json()["state"], stored.state) == (
            200,
            expected,
            expected,
        )
    else:
        assert (response.status_code, response.json()["code"]) == (409, expected)
        assert stored.state == standing.split()[0]
        last = story.journal(instruction)[-1]
        assert (last.action, last.details["code"], last.actor.username) == (
            "refused",
            expected,
            name,
        )
    assert story.balance() == OPENING_BALANCE - Decimal("1680.32") * (stored.state == "executed")


@pytest.mark.parametrize("standing", EXPECTED)
def test_both_sides_can_open_it_in_every_state(story, standing):
    instruction = bring_to(story, standing)
    for name in ("approver", "clerk"):
        page = story.browser(name).get(instruction.get_absolute_url())
        assert f'class="badge {standing.split()[0]}"' in page.text


def test_the_verifier_cannot_execute(story):
    instruction = story.verify(story.send())
    with refused("same_person"):
        story.execute(instruction, by="operator")


def test_execution_waits_for_the_value_date_but_for_no_sweep(story):
    instruction = story.verify(story.send(value_date=TUESDAY))
    story.at("23:59:59")
    with refused("not_due"):
        story.execute(instruction)
    story.at(f"{TUESDAY} 00:00")
    assert story.execute(instruction).state == "executed"


def test_a_late_instruction_stays_open_and_is_accepted_by_name_once(story):
    story.at("15:00:01")
    instruction = story.send()
    assert (instruction.state, codes(instruction, "warn")) == ("received", ["late"])
    with refused("unaccepted_findings"):
        story.verify(instruction, "possible_duplicate")
    assert story.pay(instruction, "late").state == "executed"


@pytest.mark.parametrize(
    "ground",
    [
        "late",
        "insufficient_funds",
        "possible_duplicate",
        "signer_removed",
        "expired",
        "over_limit",
        "not_authorized",
    ],
)
def test_a_valid_instruction_cannot_be_rejected_on_an_untrue_ground(story, ground):
    with refused("ground_not_true"):
        story.reject(story.send(), ground)


def test_true_grounds_are_accepted(story):
    story.leave("100")
    assert (
        story.reject(story.send(amount="100.01"), "insufficient_funds").ground
        == "insufficient_funds"
    )
    story.at("15:30")
    assert story.reject(story.send(amount="1"), "late").ground == "late"


@pytest.mark.parametrize("name", ["maker", "checker", "operator"])
def test_only_a_sender_asks_to_revoke(story, name):
    with refused("not_authorized"):
        story.do(pausing.request_revocation, story.send(), name, reason="有误")


def test_closing_ends_a_hold_and_a_request(story):
    instruction = bring_to(story, "received held asked")
    story.reject(instruction)
    assert story.now(instruction).is_unhindered()
    assert instruction.holds.get().ended_at
    assert instruction.revocations.get().ended_at


@pytest.mark.parametrize(("size", "alerts"), [(50, 50), (51, 1)])
def test_a_large_batch_makes_one_alert(story, size, alerts):
    body = {"instructions": [fields() for _ in range(size)]}
    sent = story.api("gateway").post("/instructions/batch", body).json()["results"]
    ids = {"ids": [result["id"] for result in sent]}
    story.api("operator").post("/instructions/verify", ids)
    story.api("clerk").post("/instructions/execute", ids)

    told = Alert.objects.filter(kind="executed")
    assert len(told) == alerts
    assert (
        body["instructions"][-1]["reference"] in story.browser("maker").get(told.last().path).text
    )
