"""What the steps of a schedule wait for, and how soon each order could end with nothing in its way."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Key = tuple[str, int]  # an order and a step
# A break is closed time that the step could not pause over. A hold is for the sake of a later step's max_wait.
WaitCause = Literal["release", "pin", "step", "link", "machine", "need", "hold", "break", "choice"]


class Wait(NamedTuple):
    """Why a step starts no sooner. With the cause "choice" it could."""

    cause: WaitCause
    behind: Key | None  # the step that it waits for
    need: str | None = None  # the crew, skill or tool, if the cause is "need"


class Alone(NamedTuple):
    """An order's earliest end on an empty floor. Infinite if it has none."""

    end: float
    unpinned: float  # if no start were pinned,
    released: float  # and if it were released now as well


class Evaluation(NamedTuple):
    waits: Mapping[Key, Wait]  # of the steps that have not begun
    alone: Mapping[str, Alone]  # of the orders that have such steps
