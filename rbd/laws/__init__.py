"""How one unit fails or is repaired."""
