"""The steps of the reduction, and what is left after each."""
