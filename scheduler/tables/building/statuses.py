"""What an order's status says. Only a plain "cancelled" is acted on: "cancel requested" may still have to be made."""

from difflib import get_close_matches
from functools import lru_cache

from scheduler.tables.parsing.headers import squashed, words

CANCELLED = {"cancelled", "canceled", "cancel", "storniert"}
FINISHED = {"done", "closed", "complete", "completed", "finished", "shipped", "delivered", "deleted", "void", "teco"}
FINISHED |= {"onhold", "hold", "blocked", "erledigt", "abgeschlossen", "clsd", "dlv", "dlfl", "canc", "annule"}


def is_cancelled(status: str) -> bool:
    return bool(status) and squashed(status) in CANCELLED


@lru_cache(maxsize=1024)
def sounds_finished(status: str) -> bool:
    return any(word in FINISHED or get_close_matches(word, CANCELLED, cutoff=0.75) for word in words(status))
