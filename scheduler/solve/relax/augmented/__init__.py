"""The augmented Lagrangian: job subproblems under a rising penalty, until their solutions nearly fit together."""
