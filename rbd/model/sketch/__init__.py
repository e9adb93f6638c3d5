"""A graph as its author wrote it, and the checks that all kinds of model share."""
