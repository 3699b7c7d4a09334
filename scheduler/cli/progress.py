"""The progress line: rewritten in place on a terminal, and a few plain lines in a log."""

import shutil
import sys

from scheduler.cli.terminal import LOG, amount, percent, say, write
from scheduler.runtime.watch import Sample

LONGEST_SILENCE = 60.0  # seconds between two lines of a log


class Progress:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._width = 0  # of the live line on the screen
        self._next_line = 0.0

    def show(self, sample: Sample) -> None:
        line = describe(sample)
        if self._live:
            line = line[: shutil.get_terminal_size().columns - 1]  # a line that wraps cannot be rewritten
            write(f"\r{line:<{self._width}}", err=True)
            self._width = len(line)
        if sample.seconds >= self._next_line:
            if self._live:
                LOG.info(describe(sample))
            else:
                say(line, err=True)
            self._next_line = sample.seconds + min(max(1.0, sample.seconds), LONGEST_SILENCE)

    def notice(self, sentence: str) -> None:
        self.clear()
        say(sentence, err=True)

    def clear(self) -> None:
        if self._width:
            write(f"\r{'':<{self._width}}\r", err=True)
            self._width = 0


def describe(sample: Sample) -> str:
    time, bound = f"{sample.seconds:6.1f} s", f"bound {amount(sample.lower_bound)}"
    if sample.cost is None:
        return f"{time}   no valid schedule yet   {bound}"
    gap = max(0.0, 1 - sample.lower_bound / sample.cost) if sample.cost > 0 else 0.0
    return f"{time}   cost {amount(sample.cost)}   {bound}   gap {percent(round(gap, 9))}"
