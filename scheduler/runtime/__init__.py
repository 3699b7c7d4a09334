"""One run of a solver: its options, its clock, its workers and what it tells its caller."""
