"""Errors, names, units, values and the budget: what every other package speaks in."""
