import pytest

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.model import Changeover, Machine, Plant

# From product a of family A to product b of family B, the most specific first.
PAIRS = ["ab", "aB", "Ab", "a*", "AB", "*b", "A*", "*B", "**"]
RANKED = [(place, source, target) for place in ("M", "G", None) for source, target in PAIRS]


def chosen(rows, before="a", after="b", machine="M"):
    plant = Plant(
        orders=(),
        routings=(),
        machines=[Machine(name="M", group="G"), Machine(name="N")],
        families={"a": "A", "a2": "A", "b": "B"},
        changeovers=[Changeover(machine=place, source=source, target=target) for place, source, target in rows],
    )
    row = ChangeoverRules(plant).between(machine, before, after)
    return row and (row.machine, row.source, row.target)


@pytest.mark.parametrize("rank", range(len(RANKED)))
def test_the_most_specific_row_applies_wherever_it_stands(rank):
    assert chosen(RANKED[rank:]) == chosen(RANKED[rank:][::-1]) == RANKED[rank]


def test_a_wildcard_never_matches_when_the_product_stays():
    assert chosen([(None, "*", "*"), (None, "a", "*"), (None, "*", "A")], "a", "a") is None
    assert chosen([(None, "*", "*")], "a", "a2") == (None, "*", "*")


@pytest.mark.parametrize("row", [(None, "a", "a"), (None, "A", "A")])
def test_a_named_row_does_apply_when_the_product_stays(row):
    assert chosen([row], "a", "a") == row


def test_a_row_applies_in_one_direction_and_at_its_own_place():
    assert chosen([(None, "b", "a")]) is None
    assert chosen([("M", "a", "b"), ("G", "a", "b")], machine="N") is None


def test_a_product_without_a_family_matches_only_wildcards():
    assert chosen([(None, "A", "B"), (None, "*", "B")], before="c") == (None, "*", "B")


def test_no_changeover_on_an_empty_machine_or_without_a_machine():
    assert chosen([(None, "*", "*")], before=None) is None
    assert chosen([(None, "*", "*")], machine="none") is None
