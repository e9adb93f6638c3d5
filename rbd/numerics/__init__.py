"""Quadrature and roots, to the relative precision that small probabilities need."""
