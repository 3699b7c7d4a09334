"""One row of a chart, and the bars in it."""

from dataclasses import dataclass
from typing import NamedTuple

from scheduler.plant.calendars import OpenTime, Span
from scheduler.plant.model import Downtime, Pin
from scheduler.plant.schedule import Operation
from scheduler.plant.staffing import Stint

NEVER = OpenTime([])
Block = tuple[float, float, float]  # start, end, and an amount


class Bar(NamedTuple):
    operation: Operation
    changeover: int  # seconds of open time
    changeover_span: Span | None  # from its changeover_start, else straight after the machine's last job
    wasted: bool
    pin: Pin | None
    working_time: OpenTime | None = None  # its own, where it needs people; else its lane's
    changeover_time: OpenTime | None = None


class Seat(NamedTuple):
    """A stint in the lane of one person or one tool. Half a person fills half of the lane's height."""

    stint: Stint
    top: float  # as a share of that height
    wasted: bool


class Band(NamedTuple):
    """One lane's slice of a load graph that is several lanes tall."""

    used: list[Block]
    there: list[Block]
    low: float  # the amounts at the lane's lower and upper edge
    high: float

    def height(self, amount: float) -> float:
        """As a share of the lane's."""
        return min(1, max(0, (amount - self.low) / (self.high - self.low)))


@dataclass(frozen=True)
class Lane:
    machine: str
    label: str
    group: str  # a machine in no group is its own
    bars: list[Bar]  # in time order
    open_time: OpenTime
    overtime: OpenTime = NEVER  # the part of its open time that it would not have without the overtime table
    stoppage: Downtime | None = None  # its first downtime with no end
    resource: str | None = None  # the crew or tool, in a lane that is not a machine's. It has seats or a band.
    seats: tuple[Seat, ...] = ()  # in time order
    band: Band | None = None

    def stopped(self, start: float, end: float) -> list[Span]:
        """Where it is down until further notice. Overtime may break this up, if the whole plant is down."""
        return closed_spans(self.open_time, max(start, self.stoppage.start), end) if self.stoppage else []

    def pieces(self, start: float, end: float, own: OpenTime | None = None) -> list[Span]:
        """The parts of a job in which it really runs. Reported work that lies wholly in closed time is one piece."""
        time = own or self.open_time
        if time.covers(start, end):
            return [(start, end)]
        return list(time.within(start, end)) or [(start, end)]


def closed_spans(time: OpenTime, start: float, end: float) -> list[Span]:
    """Closed time from `start` to `end`. Calendars say nothing of the time before the plant's start."""
    start = max(0, start)
    edges = [start, *(edge for span in time.within(start, end) for edge in span), end]
    return [(closes, opens) for closes, opens in zip(edges[::2], edges[1::2], strict=True) if closes < opens]
