"""Plans a day of home care, and proves how good the plan is."""
