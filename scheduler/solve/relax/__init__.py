"""Relaxations: they prove bounds, and their prices steer the search."""
