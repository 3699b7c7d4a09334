import pytest

from scheduler.plant.model import Changeover, Crew, Need
from tests.oracles import AMENDED, PLAIN, STAFFED, optimum, tiny_plant

peer = pytest.importorskip("benchmarks.peer", exc_type=ModuleNotFoundError)

BEYOND_THE_PEER = ("calendars", "downtime", "windows", "routing_cost", "zero_length", "progress", *AMENDED, *STAFFED)


def test_the_peers_model_has_the_same_optimum_as_the_plant():
    plants = (tiny_plant(seed, **dict.fromkeys(BEYOND_THE_PEER, False)) for seed in range(90))
    expressible = [plant for plant in plants if not peer.inexpressible(plant)]
    assert len(expressible) > 35
    for plant in expressible:
        best = optimum(plant)
        expected = {"cost": best.cost, "bound": best.cost} if best else {"note": "no schedule found"}
        assert peer.solve(plant, time_limit=20, workers=1) == pytest.approx(expected)


def test_a_plant_beyond_the_model_is_marked_and_not_solved():
    assert peer.solve(tiny_plant(1, **PLAIN | {"calendars": True}), 1) == {"note": "cannot express calendars"}


def test_crews_and_tools_that_are_always_there_are_renewable_resources():
    on = {"crews": True, "tools": True, "shares": True, "changeovers": False}
    plants = (tiny_plant(seed, **dict.fromkeys(BEYOND_THE_PEER, False) | on) for seed in range(50))
    expressible = [plant for plant in plants if not peer.inexpressible(plant)]
    assert len(expressible) > 10
    for plant in expressible:
        best = optimum(plant)
        expected = {"cost": best.cost, "bound": best.cost} if best else {"note": "no schedule found"}
        assert peer.solve(plant, time_limit=20, workers=1) == pytest.approx(expected)


def test_a_skill_of_several_people_and_a_setter_are_beyond_the_model():
    plant = tiny_plant(1, **PLAIN).replace(crews=[Crew(name=name, skills=["turn"]) for name in ("Ann", "Bob")])
    assert peer.inexpressible(plant.replace(needs=[Need(need="turn")])) == "shared skills"
    setting = plant.replace(
        needs=[Need(need="Ann", during="changeover")], changeovers=[Changeover(source="*", target="*", duration=60)]
    )
    assert peer.inexpressible(setting) == "people or tools in changeovers"
