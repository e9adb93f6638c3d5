"""Spares and repair with laws that are not exponential, by adding up their times numerically."""
