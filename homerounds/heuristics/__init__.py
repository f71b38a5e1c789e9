"""Searches, and the compiled route evaluation that they share."""
