"""The plants that rows are added to."""

from datetime import datetime

from scheduler.plant.model import Plant, Settings, Shift
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, order, settings, step

PLANT = Plant(
    orders=(order("007", product="Bolt", due=9, weight=2, extra={"customer": "=Acme"}), order("B", product="Nut")),
    routings=(step("Bolt", 1, "Saw", 2), step("Bolt", 2, "Drill", 1), step("Nut", 1, "Saw", 3)),
    changeovers=(changeover("Bolt", "Nut", 1),),
    downtime=(down(4, 6, machine="Saw", reason="belt"),),
    progress=(attempt("007", 1, "Saw", 0),),
    settings=settings(now=1),
)
DAY_SHIFT = Plant(
    orders=(order("A"),),
    routings=(step("A", 1, "Mill", 10),),
    machines=(machine("Mill", calendar="Day"), machine("Spare")),
    shifts=(Shift(calendar="Day", days=range(5), opens=6 * HOUR, closes=14 * HOUR),),
    settings=Settings(start=datetime(2027, 3, 1, 6)),  # a Monday
)
