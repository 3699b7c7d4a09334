"""The "Did you mean" of error messages."""

from collections.abc import Iterable
from difflib import get_close_matches

COMPARISONS = 100_000  # of names: a thousand wrong names must not take minutes


class Suggester:
    """Finds the known name that a wrong one was meant to be."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {name.casefold(): name for name in names}
        self._answers: dict[str, str] = {}

    def __call__(self, wrong: str, otherwise: str = "") -> str:
        """A sentence to append to a message, with its leading space."""
        if wrong not in self._answers and len(self._answers) * len(self._names) < COMPARISONS:
            close = get_close_matches(wrong.casefold()[:100], self._names, n=1, cutoff=0.7)
            self._answers[wrong] = f'Did you mean "{self._names[close[0]]}"?' if close else ""
        cure = self._answers.get(wrong) or otherwise
        return f" {cure}" if cure else ""
