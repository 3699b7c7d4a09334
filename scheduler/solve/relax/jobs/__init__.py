"""Job subproblems: each order takes its cheapest way through the priced machines."""
