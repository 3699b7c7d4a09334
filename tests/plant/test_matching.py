import random
from itertools import combinations

import pytest

from scheduler.plant.matching import Matching, shortage

NEEDS, CREWS, AMOUNTS = "abcde", "VWXYZ", (0, 0.1, 0.5, 1, 1, 2)


def by_hall(serving, asks, has):
    """The most by which any set of needs asks for more than all who serve one of them."""
    sets = (needs for size in range(len(asks) + 1) for needs in combinations(asks, size))
    return max(
        sum(asks[need] for need in needs) - sum(has[crew] for crew in {c for need in needs for c in serving[need]})
        for needs in sets
    )


def drawn(rng):
    serving = {need: rng.sample(CREWS, rng.randint(0, 3)) for need in NEEDS}
    return serving, {crew: rng.choice(AMOUNTS) for crew in CREWS}


def test_the_shortage_is_that_of_the_worst_set_of_needs():
    for seed in range(500):
        rng = random.Random(seed)
        serving, has = drawn(rng)
        asks = {need: rng.choice(AMOUNTS) for need in NEEDS}
        assert shortage(serving, asks, has) == pytest.approx(by_hall(serving, asks, has), abs=1e-8), seed


def test_an_assignment_that_is_kept_through_changes_stays_sound_and_largest():
    for seed in range(60):
        rng = random.Random(seed)
        serving, has = drawn(rng)
        matching, asks = Matching(serving, has), dict.fromkeys(NEEDS, 0)
        for _ in range(20):
            crew, changed = rng.choice(CREWS), rng.choice(NEEDS)
            has[crew], asks[changed] = rng.choice(AMOUNTS), rng.choice(AMOUNTS)
            matching.resize(crew, has[crew])
            matching.release(changed, sum(matching.given[changed].values()) - asks[changed])
            missing = {need: asks[need] - sum(matching.given[need].values()) for need in NEEDS}
            short = sum(amount - matching.serve(need, amount) for need, amount in missing.items())
            assert short == pytest.approx(by_hall(serving, asks, has), abs=1e-8), seed
            assert all(set(matching.given[need]) <= set(serving[need]) for need in NEEDS)
            assert all(sum(matching.given[n].get(c, 0) for n in NEEDS) <= has[c] + 1e-8 for c in CREWS)


def test_somebody_moves_over_only_when_nobody_suitable_is_free():
    matching = Matching({"turn": ["Ann", "Bob", "Cy"], "mill": ["Bob"]}, {"Ann": 1, "Bob": 1, "Cy": 1})
    assert matching.serve("turn", 1, prefer=["Dee", "Bob"]) == 1
    assert matching.given["turn"] == {"Bob": 1}
    assert matching.serve("mill", 2) == 1
    assert matching.given == {"turn": {"Ann": 1}, "mill": {"Bob": 1}}


def test_a_release_lets_the_preferred_go_and_a_smaller_crew_tells_what_was_lost():
    matching = Matching({"turn": ["Ann", "Team"]}, {"Ann": 1, "Team": 3})
    matching.serve("turn", 4)
    matching.release("turn", 1.5, prefer=["Ann"])
    assert matching.given["turn"] == {"Team": 2.5}
    assert matching.resize("Team", 1) == {"turn": 1.5}


def test_rivals_are_the_needs_that_hold_whoever_could_help():
    serving = {"turn": ["Ann"], "mill": ["Ann", "Bob"], "drill": ["Bob"], "pack": ["Cy"]}
    matching = Matching(serving, {"Ann": 1, "Bob": 1, "Cy": 1})
    assert [matching.serve(need, 1) for need in ("mill", "drill", "pack", "turn")] == [1, 1, 1, 0]
    assert matching.rivals("turn") == ["turn", "mill", "drill"]
