"""Who searches what, and when. Start at `table`."""
