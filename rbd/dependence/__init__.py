"""Gives spares, load and repair their laws, so that the circuit reads only what is independent."""
