"""Where steps can fail: the floor rule, its simulation, and the search for a dispatch list."""
