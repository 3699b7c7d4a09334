"""Finished trials, one JSON object a line, so that an interrupted benchmark goes on where it stopped."""

import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.trials import Outcome, Trial


class Journal:
    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.outcomes: dict[Trial, Outcome] = {}
        if path is None:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        # Whatever follows the last line break was cut short by the interruption.
        whole = path.read_bytes().rpartition(b"\n")
        with path.open("r+b") as file:
            file.truncate(len(whole[0] + whole[1]))
        for line in filter(None, whole[0].splitlines()):
            record = json.loads(line)
            trial = Trial(*(record.pop(field) for field in Trial._fields))
            self.outcomes[trial] = Outcome(**record)

    def add(self, trial: Trial, outcome: Outcome) -> None:
        self.outcomes[trial] = outcome
        if self._path:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(trial._asdict() | asdict(outcome)) + "\n")
