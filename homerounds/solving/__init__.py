"""One solve, from a day to a validated plan: the methods joined, the incumbent, reasons and replanning."""
