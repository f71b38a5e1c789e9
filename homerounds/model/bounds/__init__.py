"""Lower bounds by column generation, on a relaxation of the day."""
