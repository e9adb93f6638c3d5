"""Event-driven simulation. The events are in the kernel; here are its inputs, its batches and its statistics."""
