"""Presents a validated schedule to people and to other programs."""
