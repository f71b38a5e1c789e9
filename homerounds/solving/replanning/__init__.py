"""Planning the rest of a day that is under way."""
