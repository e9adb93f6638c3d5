"""A document, and the formats that show one."""
