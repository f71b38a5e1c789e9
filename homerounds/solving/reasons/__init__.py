"""Why a visit was left out: a proved cause where there is one, and otherwise the nearest miss."""
