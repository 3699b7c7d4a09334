"""Tables that are added to the plant of a run."""
