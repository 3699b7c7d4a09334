import pytest

from tests.oracles import AMENDED, PLAIN, optimum, tiny_plant

peer = pytest.importorskip("benchmarks.peer", exc_type=ModuleNotFoundError)

BEYOND_THE_PEER = ("calendars", "downtime", "windows", "routing_cost", "zero_length", "progress", *AMENDED)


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
