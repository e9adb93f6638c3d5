"""Formulas in sympy."""
