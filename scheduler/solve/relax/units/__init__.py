"""Unit subproblems: each machine chooses and sequences its own operations, for prizes. See docs/method-units.md."""
