"""Proof by route enumeration (Baldacci, Christofides and Mingozzi 2008).

Every route whose reduced cost lets it be in a better plan is listed, and every way to combine them is tried.
"""
