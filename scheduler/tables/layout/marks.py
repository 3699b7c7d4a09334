"""How a cell of a wide table says yes, and how no."""

from scheduler.tables.layout.blocks import NOTHING

MARKS = {"x", "yes", "y", "1", "true", "✓"}
UNMARKED = NOTHING | {"no", "n", "0", "false", "closed", "off"}
