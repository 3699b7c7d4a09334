from scheduler.planning.comparing import Entry, standings
from scheduler.runtime.watch import Sample


def entry(method, seconds, bound):
    return Entry(method, (Sample(seconds, 1, None, None, None, bound, 10),), 10)


def test_the_best_bound_comes_first_and_of_equals_the_sooner():
    entries = [Entry("refused", refusal="No."), entry("weak", 0, 1), entry("slow", 2, 9), entry("at once", 0, 9)]
    assert [row.method for row in standings(entries)] == ["at once", "slow", "weak", "refused"]
