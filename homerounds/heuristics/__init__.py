"""Searches for good plans: ruin and recreate in `lns`, and the paper's BAS, GA and PSO in `paper`."""
