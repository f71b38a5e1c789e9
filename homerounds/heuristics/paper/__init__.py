"""BAS, GA and PSO, as in Li, Xu and Wang (2023)."""
