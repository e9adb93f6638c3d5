"""A solved model, and everything that can be asked of it."""
