"""Event trees: what follows an initiating event, over fault trees that share their events."""
