"""Plots. A chart is first worked out as plain numbers, and then painted with matplotlib or saved as a table."""
