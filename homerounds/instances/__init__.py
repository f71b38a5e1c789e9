"""The problem and schedule types, their consistency, the generator and the NumPy tables."""
