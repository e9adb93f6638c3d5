"""From a solved model to decisions on its design, spares, maintenance and fault search."""
