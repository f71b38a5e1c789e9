"""The problem and schedule types, and reading, writing and generating them."""
