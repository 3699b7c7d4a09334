import pytest

# A needs 2 h and then 1 h, B 3 h on the same saw. A first makes B 1 h late, which costs 2; B first costs 3.
ORDERS = "order,due,weight\nA,3,1\nB,4,2\n"
ROUTINGS = "product,step,machine,duration\nA,1,Saw,2\nA,2,Drill,1\nB,1,Saw,3\n"


@pytest.fixture
def small_shop(tmp_path, monkeypatch):
    """A folder with a plant whose least cost is 2, inside an otherwise empty working directory."""
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "shop"
    folder.mkdir()
    (folder / "orders.csv").write_text(ORDERS)
    (folder / "routings.csv").write_text(ROUTINGS)
    return folder
