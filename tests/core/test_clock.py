import pytest

from gigprint.core.clock import clock


@pytest.mark.parametrize(
    ("seconds", "shown"),
    [(0, "0:00"), (59.6, "1:00"), (754, "12:34"), (3599.5, "1:00:00"), (7265, "2:01:05")],
)
def test_times_read_as_on_a_player(seconds, shown):
    assert clock(seconds) == shown


def test_a_time_before_the_start_has_a_sign():
    assert (clock(-3), clock(-0.2)) == ("-0:03", "0:00")
