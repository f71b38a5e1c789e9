"""Lower bounds by column generation."""
