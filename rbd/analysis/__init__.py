"""Reads the circuit: numbers, life figures and formulas, behind `Solution`."""
