"""Local search: moves, simulated annealing and windows."""
