from datetime import timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from rulebook.funding import Claim, Inflow, Stay, allocate, replay
from tests.story import moment

HOURS = [moment("00:00") + timedelta(hours=hour) for hour in range(12)]
amounts, times = st.integers(1, 9).map(Decimal), st.sampled_from(HOURS)
stays = st.builds(Stay, amounts, times, st.none() | times, st.none() | times, st.booleans()).filter(
    lambda stay: stay.left is None or stay.left >= stay.came
)
inflows = st.builds(Inflow, times, st.integers(-5, 9).map(Decimal))


@settings(max_examples=300, derandomize=True)
@given(amounts, st.lists(inflows, max_size=5), st.lists(stays, max_size=7))
def test_a_replay_is_what_allocating_everything_at_each_event_gives(opening, inflows, stays):
    since = {}
    events = {each.at for each in inflows} | {t for s in stays for t in (s.came, s.left) if t}
    for at in sorted(events):
        cash = opening + sum(each.amount for each in inflows if each.at <= at)
        here = [n for n, s in enumerate(stays) if s.came <= at and not (s.left and s.left <= at)]
        paid = {n: since[n] for n in here if n in since and stays[n].is_paid(at)}
        here, cash = [n for n in here if n not in paid], cash - sum(stays[n].amount for n in paid)
        claims = [Claim(stays[n].amount, n in since, stays[n].gives_way) for n in here]
        since = paid | {
            n: since.get(n, at)
            for n, funded in zip(here, allocate(cash, claims), strict=True)
            if funded
        }
    assert replay(opening, inflows, stays) == since
