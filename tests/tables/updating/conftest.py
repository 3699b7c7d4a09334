import pytest

from scheduler.tables import update_plant
from tests.tables.updating.plants import PLANT


@pytest.fixture
def add(tmp_path):
    def update(*texts, name="news", now=3, plant=PLANT):
        paths = [tmp_path / f"{name}{number or ''}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return update_plant(plant, paths, now)

    return update
