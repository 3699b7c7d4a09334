"""A record of all that a command says: kept for its run folder, and appended to a file if one is named."""

import io
import logging
import shlex
import sys
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self, TextIO

from scheduler.cli.terminal import LOG, printable
from scheduler.runs.layout import SUMMARY
from scheduler.tables import InputError, Place, Problem


class Transcript(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s", "%Y-%m-%d %H:%M:%S"))
        self._memory = io.StringIO()
        self._file: TextIO | None = None

    @property
    def text(self) -> str:
        return self._memory.getvalue()

    def append_to(self, path: Path | None, out: Path | None) -> None:
        """Raises InputError if the file cannot be written, or would lie in a run folder."""
        if path is None:
            return
        try:
            if (path.parent / SUMMARY).exists() or (out and path.resolve().is_relative_to(out.resolve())):
                raise _refusal("lies in a run folder, which has a run.log of its own. Name a file outside it.")
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a", encoding="utf-8", errors="backslashreplace")
        except OSError as error:
            raise _refusal(f"{path} cannot be written: {error.strerror}. Name another file.") from None
        self._append(self.text)

    def emit(self, record: logging.LogRecord) -> None:
        line = self.format(record) + "\n"
        self._memory.write(line)
        self._append(line)

    def _append(self, text: str) -> None:
        if self._file:
            with suppress(OSError):  # a full disk under the log must not cost the user the plan
                self._file.write(text)
                self._file.flush()

    def __enter__(self) -> Self:
        LOG.setLevel(logging.INFO)
        LOG.propagate = False
        LOG.addHandler(self)
        LOG.info(printable(shlex.join(["scheduler", *sys.argv[1:]])))
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if error:
            LOG.error("Stopped by an error", exc_info=error)
        LOG.removeHandler(self)
        if self._file:
            with suppress(OSError):
                self._file.close()


def _refusal(message: str) -> InputError:
    return InputError("The command", [Problem(Place("--log"), message)])
