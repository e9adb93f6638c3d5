"""Solves gates."""
