"""Coordination of subproblems by prices. Knows nothing of factories."""
