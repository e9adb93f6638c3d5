"""DOT files."""
