"""The month in which both examples play."""

from datetime import datetime

MINUTE, HOUR, DAY = 60, 3600, 86400
START = datetime(2027, 3, 1, 6)  # a Monday
WEEKDAYS = (0, 1, 2, 3, 4)


def march(day: int, hour: int) -> int:
    """Seconds after the start."""
    return (day - START.day) * DAY + (hour - START.hour) * HOUR
