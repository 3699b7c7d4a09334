"""From records to a checked Plant, with warnings about what looks wrong."""
