import pytest
from xlsxwriter import Workbook

from scheduler.tables import InputError, InputOptions, read_plant

ORDERS = "order,product\nA,P\n"
ROUTINGS = "product,step,machine,duration\nP,1,Saw,2\n"


class Desk:
    """Writes a planner's files and reads them. Tables that a test does not give are a one-order plant's."""

    def __init__(self, folder):
        self.folder, self._count = folder, 0

    def files(self, **tables):
        self._count += 1
        folder = self.folder / f"plant{self._count}"
        folder.mkdir()
        for name, text in ({"orders": ORDERS, "routings": ROUTINGS} | tables).items():
            if text is not None:
                data = text if isinstance(text, bytes) else text.encode()
                (folder / (name if "." in name else f"{name}.csv")).write_bytes(data)
        return folder

    def read(self, options=None, now=None, **tables):
        return read_plant([self.files(**tables)], InputOptions(**options or {}), now)

    def plant(self, **tables):
        return self.read(**tables).plant

    def warnings(self, **tables):
        return "\n".join(map(str, self.read(**tables).warnings))

    def refusal(self, **tables):
        with pytest.raises(InputError) as caught:
            self.read(**tables)
        return [str(problem) for problem in caught.value.problems]

    def workbook(self, sheets, finish=None, **options):
        """A cell is a value, or a pair of a value and its number format."""
        path = self.folder / "plant.xlsx"
        with Workbook(path, options) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, cells in enumerate(rows):
                    for column, cell in enumerate(cells):
                        value, code = cell if isinstance(cell, tuple) else (cell, None)
                        sheet.write(row, column, value, book.add_format({"num_format": code}) if code else None)
            if finish:
                finish(book)
        return path


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
