"""A declaration that disagrees with its row class would lose a value between reading and saving."""

import pytest

from scheduler.plant.model import Plant
from scheduler.tables.parsing.headers import match_headers
from scheduler.tables.schema import PLANT_TABLES, SETTING_NAMES

WITH_ROWS = [table for table in (*PLANT_TABLES, SETTING_NAMES) if table.row]
BUILT_BY_HAND = {"orders": {"cancelled", "extra"}, "settings": {"start", "now"}}


@pytest.mark.parametrize("table", WITH_ROWS, ids=lambda table: table.name)
def test_every_field_of_a_row_has_a_column_that_reads_back_under_its_own_name(table):
    assert table.stored.keys() == table.row.model_fields.keys() - BUILT_BY_HAND.get(table.name, set())
    headers = dict(enumerate(column.name for column in table.columns))
    assert {found.position: name for name, found in match_headers(table, headers, {}).items()} == headers


def test_every_table_of_the_plant_is_declared():
    assert {table.attribute or table.name for table in WITH_ROWS} | {"families"} == Plant.model_fields.keys()
