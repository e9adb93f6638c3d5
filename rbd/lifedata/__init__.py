"""From field data, tests and parts lists to the figures of a block."""
