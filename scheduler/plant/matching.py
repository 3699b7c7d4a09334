"""Who serves which need at one moment: a maximum flow from needs to the crews and tools that serve them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

_NOTHING = 1e-9  # what is left over when shares are added and taken away again

Move = tuple[str, str | None, str]  # a need, the crew that it lets go of (if any), and the one that it takes


class Matching:
    """An assignment that changes a little at a time, so that a sweep over time never starts afresh.

    It does not remember what it could not serve: ask again once something has been released or has grown.
    """

    def __init__(self, serving: Mapping[str, Sequence[str]], has: Mapping[str, float]) -> None:
        self._serving = serving
        self._free: dict[str, float] = defaultdict(float, has)
        self.given: dict[str, dict[str, float]] = defaultdict(dict)  # by need, then by crew or tool
        self._giving: dict[str, dict[str, float]] = defaultdict(dict)  # the same by crew or tool, then by need

    def serve(self, need: str, amount: float, prefer: Iterable[str] = ()) -> float:
        """Serve up to so much more of a need, and return how much that was. No other need gets less.

        Those in `prefer` are asked first. People move between needs only where nobody suitable is free.
        """
        crews, left = self._serving.get(need, ()), amount
        for crew in chain((crew for crew in prefer if crew in crews), crews):
            if left <= _NOTHING:
                break
            if self._free[crew] > _NOTHING:
                left -= self._apply([(need, None, crew)], left)
        while left > _NOTHING and (moves := self._search(need)[0]):
            left -= self._apply(moves, left)
        return amount - left if left > _NOTHING else amount

    def release(self, need: str, amount: float, prefer: Iterable[str] = ()) -> None:
        """Give back up to so much of a need: first from those in `prefer`, then from those who came last."""
        given = self.given[need]
        for crew in (*prefer, *reversed(given)):
            if amount > _NOTHING and crew in given:
                part = min(amount, given[crew])
                self._give(need, crew, -part)
                amount -= part

    def resize(self, crew: str, amount: float) -> dict[str, float]:
        """From now on there are so many of a crew or tool. Returns how much each need has lost by it."""
        giving, lost = self._giving[crew], {}
        self._free[crew] = amount - sum(giving.values())
        while self._free[crew] < -_NOTHING and giving:
            need = next(reversed(giving))
            lost[need] = min(giving[need], -self._free[crew])
            self._give(need, crew, -lost[need])
        return lost

    def rivals(self, need: str) -> list[str]:
        """A need that can get no more, and the needs that it would get more from if they asked for less."""
        return self._search(need)[1]

    def _search(self, first: str) -> tuple[list[Move], list[str]]:
        """The shortest chain of moves that ends at somebody free, if there is one, and the needs met on the way."""
        reached: dict[str, tuple[str, str] | None] = {first: None}  # by which need, wanting which of its crews
        queue, seen = [first], set()
        for need in queue:
            for crew in self._serving.get(need, ()):
                if crew in seen:
                    continue
                seen.add(crew)
                if self._free[crew] > _NOTHING:
                    moves: list[Move] = []
                    while link := reached[need]:
                        moves.append((need, link[1], crew))
                        need, crew = link
                    return [*moves, (need, None, crew)], queue
                for other in self._giving[crew]:
                    if other not in reached:
                        reached[other] = need, crew
                        queue.append(other)
        return [], queue

    def _apply(self, moves: list[Move], most: float) -> float:
        """The first move is the one that takes somebody free."""
        held = (self.given[need][old] for need, old, _ in moves if old is not None)
        amount = min(most, self._free[moves[0][2]], *held)
        for need, old, new in moves:
            self._give(need, new, amount)
            if old is not None:
                self._give(need, old, -amount)
        return amount

    def _give(self, need: str, crew: str, amount: float) -> None:
        self._free[crew] -= amount
        total = self.given[need].get(crew, 0.0) + amount
        if total > _NOTHING:
            self.given[need][crew] = self._giving[crew][need] = total
        else:
            self.given[need].pop(crew, None)
            self._giving[crew].pop(need, None)


def shortage(serving: Mapping[str, Sequence[str]], asks: Mapping[str, float], has: Mapping[str, float]) -> float:
    """How much of all that the needs ask for is left unserved, at best."""
    matching = Matching(serving, has)
    return sum(amount - matching.serve(need, amount) for need, amount in asks.items())
