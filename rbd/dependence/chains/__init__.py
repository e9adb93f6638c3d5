"""State graphs: how they are generated, and solved in numbers and in symbols."""
