"""The working, step by step."""
