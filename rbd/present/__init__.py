"""Drawings and exported formulas."""
