import codecs
from pathlib import Path

import openpyxl
import pytest

from scheduler.examples import EXAMPLES, write_example
from scheduler.plant.consistency import inconsistencies
from scheduler.tables import InputError, read_plant

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize("kind", EXAMPLES)
@pytest.mark.parametrize("name", ["new/plant.xlsx", "folder"])
def test_an_example_reads_back_without_a_warning(kind, name, tmp_path):
    write_example(kind, tmp_path / name)
    reading = read_plant([tmp_path / name])
    assert reading.plant.model_dump() == EXAMPLES[kind]().model_dump()
    assert reading.warnings == () and inconsistencies(reading.plant) == []


@pytest.mark.parametrize("kind", EXAMPLES)
def test_the_copy_in_data_is_current(kind):
    assert read_plant([DATA / f"{kind}.xlsx"]).plant.model_dump() == EXAMPLES[kind]().model_dump()


def test_the_blank_form_explains_itself_and_can_be_filled_in(tmp_path):
    path = tmp_path / "form.xlsx"
    write_example("jobshop", path, empty=True)
    with pytest.raises(InputError, match="there are no orders"):
        read_plant([path])
    book = openpyxl.load_workbook(path)
    assert all(
        cell.comment for name in ("orders", "routings", "progress", "crews", "tools", "needs") for cell in book[name][1]
    )
    assert '"yes,no"' in [rule.formula1 for rule in book["routings"].data_validations.dataValidation]
    book["orders"].append(["00417", "Bracket"])
    book["routings"].append(["Bracket", 10, "Saw", 90])
    book.save(path)
    plant = read_plant([path]).plant
    assert (plant.orders[0].name, plant.routings[0].duration) == ("00417", 90 * 60)


@pytest.mark.parametrize("empty", [False, True])
def test_example_files_tell_excel_their_encoding(empty, tmp_path):
    write_example("jobshop", tmp_path / "plant", empty)
    assert {path.read_bytes()[:3] for path in (tmp_path / "plant").iterdir()} == {codecs.BOM_UTF8}
