"""Proof by routes: list every route that could be in a better plan, and try every way to combine them."""
