"""Mathematical programming on HiGHS: the MILP, lower bounds, route enumeration, recombination and LP timing."""
