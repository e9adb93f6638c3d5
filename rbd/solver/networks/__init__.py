"""Solves networks."""
