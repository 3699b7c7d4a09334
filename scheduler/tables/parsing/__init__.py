"""Numbers, dates and headers as people write them, one cell at a time."""
