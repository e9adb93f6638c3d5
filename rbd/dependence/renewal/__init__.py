"""Spares and repair with laws that are not exponential, by numerical convolution of their densities."""
