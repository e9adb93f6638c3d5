"""Life laws, blocks and diagrams: plain data, checked once, at the door."""
