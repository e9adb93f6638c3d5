"""Where everything in a drawing goes. Lengths are in points, and y grows downwards."""
