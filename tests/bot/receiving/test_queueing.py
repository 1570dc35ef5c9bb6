from hypothesis import given
from hypothesis import strategies as st

from gigprint.bot.receiving.fair_queue import FairQueue
from gigprint.bot.receiving.throttle import PER_MINUTE, Throttle, Verdict


@given(st.lists(st.sampled_from("abcd"), max_size=40))
def test_lanes_take_turns_and_each_keeps_its_order(lanes):
    turns = FairQueue()
    for number, lane in enumerate(lanes):
        turns.put(lane, (lane, lanes[:number].count(lane)))

    served = []
    while item := turns.take(lambda _: True):
        served.append(item)
        turns.finish(item[0])

    assert len(set(served)) == len(lanes)
    assert [place for _, place in served] == sorted(place for _, place in served)
    assert len(turns) == 0


def test_a_lane_with_an_item_in_hand_gives_no_other():
    turns = FairQueue()
    for item in ("a1", "a2", "b1"):
        turns.put(item[0], item)

    assert [turns.take(bool), turns.take(bool), turns.take(bool)] == ["a1", "b1", None]
    turns.put_back("a")
    assert turns.take(bool) == "a1"


@given(st.lists(st.integers(0, 3), min_size=60, max_size=200))
def test_no_minute_holds_more_than_the_rate_or_two_warnings(gaps):
    throttle, now, times = Throttle(), 0, {verdict: [] for verdict in Verdict}
    for gap in gaps:
        now += gap
        times[throttle.judge("a", backlog=0, now=now)].append(now)
        throttle.forget_idle(now=now)

    for verdict, most in ((Verdict.HANDLE, PER_MINUTE), (Verdict.TELL_TO_WAIT, 1)):
        assert all(
            late - early >= 60 for early, late in zip(times[verdict], times[verdict][most:], strict=False)
        )
    assert throttle.judge("a", backlog=0, now=now + 60) == Verdict.HANDLE


def test_an_update_that_was_not_stored_does_not_count():
    throttle = Throttle()
    for now in range(3 * PER_MINUTE):
        assert throttle.judge("a", backlog=0, now=now / 100) == Verdict.HANDLE
        throttle.take_back("a", now=now / 100)
