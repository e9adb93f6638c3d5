"""The symbol for time in formulas. It has a module of its own, since sympy is slow to import."""

import sympy

t = sympy.Symbol("t")
