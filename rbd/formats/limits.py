"""The limits of what is read. docs/limits.md states them, with those of the model itself."""

MOST_BYTES = 100_000_000  # of a file
MOST_UNPACKED = 300_000_000  # of a workbook
MOST_ROWS = 2_000_000
MOST_CELLS = 20_000_000
MOST_COLUMNS = 16_384  # as in Excel
MOST_EDGES = 5_000_000  # of a DOT file
MOST_ATTRIBUTES = 500  # different names in a file
DEEPEST_SUBGRAPH = 10_000
