"""Many solves at once: comparing methods, and weighing choices."""
