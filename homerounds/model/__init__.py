"""Mathematical programming: the MILP, proofs by routes, lower bounds and LP timing."""
