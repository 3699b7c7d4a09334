"""One spelling for each name, whatever its letter case."""

import unicodedata
from collections.abc import Iterable

from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record


def folded(name: str) -> str:
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold()


class Names:
    """The spelling that stands for each name. The first one given wins."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.exact: set[str] = set()
        self._spellings: dict[str, str] = {}
        self._unpadded: dict[str, list[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> str:
        if folded(name) not in self._spellings:
            self._spellings[folded(name)] = name
            self.exact.add(name)
            if name.isdigit():
                self._unpadded.setdefault(name.lstrip("0"), []).append(name)
        return self._spellings[folded(name)]

    def find(self, name: str) -> str | None:
        return self._spellings.get(folded(name))

    def define(self, rows: list[Record], column: str) -> None:
        for record in rows:
            if column in record.values:
                record.values[column] = self.add(record.values[column])

    def refer(self, rows: list[Record], column: str, findings: Findings) -> None:
        """Respell the known names in a column. Excel strips the zeros from 00417 wherever it is typed as a number."""
        spelled = {record.values[column]: record for record in reversed(rows) if column in record.values}
        meant, told = {}, False
        for name, record in reversed(spelled.items()):
            meant[name] = self.find(name) or name
            padded = self._unpadded.get(name.lstrip("0"), []) if name.isdigit() else []
            if not self.find(name) and len(padded) == 1 and padded[0] not in spelled:
                meant[name] = padded[0]
                if not told:
                    message = (
                        f'{column} "{name}" was taken for "{padded[0]}", as were others that differ in leading zeros.'
                    )
                    findings.warn(record.place(column), message)
                told = True
        for record in rows:
            if column in record.values:
                record.values[column] = meant[record.values[column]]
