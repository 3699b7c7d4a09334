"""How much input is accepted. docs/input.md states the same figures."""

ORDERS = 100_000
OPERATIONS = 500_000
MACHINES = 5_000
YEARS = 10
SECONDS = YEARS * 366 * 86400  # of a duration, and between the start and an instant
NUMBER = 1e12  # of a quantity, weight or cost: sums of larger ones lose whole units
SMALLEST = 1e-6  # of a number that is divided by
EFFICIENCIES = (0.01, 10)  # from, and below; a bare number beyond that is a percentage
ROWS = 1_048_576  # of one sheet or text file, as in Excel
CELLS = 20_000_000  # of the rectangle that one sheet fills
FILE_BYTES = 100_000_000
UNPACKED_BYTES = 400_000_000
